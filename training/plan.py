"""What is trained on what: the shares of the sites, and the folds that leave each out in turn."""

from collections.abc import Sequence

from training.example import Example

PAINTINGS = 500
# Steps and peak learning rate of each stage.
BASE, FOLD, LONG = (600, 3e-3), (600, 3e-3), (4600, 3e-3)
LONGER, FINAL = (7500, 4e-3), (2400, 1.5e-3)
# A last, gentle stage draws many bare painted beaches, whose sand would else pass for sky. It
# also draws the sites with oblique reference lines so many times as often.
BARE, BARE_SHARE, OBLIQUE_GAIN = (500, 6e-4), 20.0, 3
# The base is trained on these alone, so that every fold can start from it.
BASE_SHARES = {"aerial": 4.0, "aerial-mixed": 2.0, "painted": 4.0}
# Any other site, most of them one camera or one picture, has a share of 1. Manly's white surf must
# balance Cadiz's white flats, or smooth foam passes for land.
SHARES = {
    **{"agrelo": 9.0, "cies": 6.0, "cadiz": 15.0, "manly": 14.0, "duck": 9.0, "simulated": 1.5},
    **{"aerial": 7.0, "aerial-mixed": 2.0, "painted": 8.0, "bare": 3.0, "narrabeen": 3.0},
    **{"head-of-the-meadow": 2.0, "marconi": 2.0, "jennettes-pier": 1.5, "ngarunui": 1.5},
    "santa-cruz": 1.5,
    **dict.fromkeys(("barcelona", "boomerang", "cove", "ireland", "marengo", "tallow"), 0.6),
}
FOLDS = (
    ("agrelo", "duck", "marconi", "one-mile", "currituck", "marengo", "maui", "ireland"),
    (
        *("cies", "manly", "manly-views", "simulated", "head-of-the-meadow", "ngarunui"),
        *("monterey", "cove", "tallow"),
    ),
    ("cadiz", "narrabeen", "jennettes-pier", "santa-cruz", "st-leonards", "barcelona", "boomerang"),
)
SPANISH = ("agrelo", "cies", "cadiz")


def split(examples: Sequence[Example], sites: Sequence[str]) -> tuple[list[Example], list[Example]]:
    """The examples to train on, and the others: these sites, and every fourth Spanish picture."""
    taken: list[Example] = []
    left: list[Example] = []
    for index, example in enumerate(examples):
        aside = example.site in sites or (example.site in SPANISH and index % 4 == 2)
        (left if aside else taken).append(example)
    return taken, left
