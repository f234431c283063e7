"""One look for every page and figure.

Marks use Okabe and Ito's colour-blind-safe set, and scales keep their order in grey.
"""

from station.history.calendar import INSTRUMENTS

BLUE, ORANGE, GREEN, VERMILION = "#0072B2", "#E69F00", "#009E73", "#D55E00"
SKY, PINK, YELLOW = "#56B4E9", "#CC79A7", "#F0E442"
INK, GREY, FAINT = "#1B2A35", "#7A8791", "#E3E8EC"

SERIES = (BLUE, ORANGE, GREEN, PINK, SKY, VERMILION, INK)
# Those that stand out on sand, foam and water.
ON_PICTURES = (YELLOW, VERMILION, SKY, PINK, GREEN, ORANGE)
# Red is erosion and blue is accretion.
DIVERGING = "RdBu"
SEQUENTIAL = "Viridis"
DEPTH = "Viridis_r"
ERRORS = "Oranges"

STREAMLIT_THEME = {
    "base": "light",
    "primaryColor": BLUE,
    "textColor": INK,
    "backgroundColor": "#FFFFFF",
    "secondaryBackgroundColor": "#F2F5F7",
    "baseFontSize": "15",
}


def source_colours(sources: list[str]) -> dict[str, str]:
    """Each instrument keeps its colour on every station; imported sources take the rest."""
    others = SERIES[len(INSTRUMENTS) :]
    imported = [source for source in sources if source not in INSTRUMENTS]
    colours = {name: others[index % len(others)] for index, name in enumerate(imported)}
    return colours | dict(zip(INSTRUMENTS, SERIES, strict=False))
