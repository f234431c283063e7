"""The manual against the code."""

import re
from pathlib import Path

import pytest

from station.reference import pages
from storage.database import Database

ROOT = Path(__file__).parents[1]
MANUAL = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


@pytest.mark.parametrize("name", ["config.md", "commands.md"])
def test_the_reference_is_current(name):
    assert (ROOT / "docs" / name).read_text("utf-8") == pages()[name], "run `make reference`"


def test_every_link_leads_somewhere_and_the_readme_lists_every_page():
    for page in [*MANUAL, ROOT / "CHANGELOG.md"]:
        for target, anchor in re.findall(
            r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")
        ):
            path = page.parent / target if target else page
            assert path.exists(), (page.name, target)
            if anchor:
                titles = re.findall(r"(?m)^#+ (.*)", path.read_text("utf-8"))
                assert anchor in [
                    re.sub(r"[^\w -]", "", t).lower().replace(" ", "-") for t in titles
                ], (page.name, anchor)
    assert not [
        page.name for page in MANUAL[1:] if f"docs/{page.name}" not in MANUAL[0].read_text("utf-8")
    ]


def test_every_command_in_the_manual_exists_with_its_options():
    sections = dict(re.findall(r"(?s)\n## (.*?)\n(.*?)(?=\n## |\Z)", pages()["commands.md"]))
    for page in MANUAL:
        for line in re.findall(
            r"(?m)^strandline (?:-C \S+ )?([a-z][^#\n]*)", page.read_text("utf-8")
        ):
            words = line.split()
            name = next(
                n for n in (" ".join(words[:2]), words[0], f"{words[0]} status") if n in sections
            )
            assert not [w for w in words if w.startswith("--") and w not in sections[name]], (
                page.name,
                line,
            )


def test_every_picture_is_small_and_shown():
    text = "".join(page.read_text("utf-8") for page in MANUAL)
    pictures = list(ROOT.glob("docs/img/*"))
    assert pictures and not [path.name for path in pictures if f"img/{path.name})" not in text]
    assert not [path.name for path in pictures if path.stat().st_size > 100_000]


def test_the_sql_page_lists_each_view_s_columns(tmp_path):
    db, text = Database(tmp_path / "station.db"), (ROOT / "docs" / "sql.md").read_text("utf-8")
    for (view,) in db.rows(
        "SELECT name FROM sqlite_master WHERE type = 'view' AND name != 'current_positions'"
    ):
        columns = ", ".join(row["name"] for row in db.rows(f"PRAGMA table_info({view})"))
        assert f"| `{view}` |" in text and f"`{columns}`" in text, (view, columns)
    db.close()
