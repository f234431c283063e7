"""Saving a form into station.toml, which keeps no history, so what is replaced is asked about."""

from collections.abc import Mapping
from typing import Any

from dashboard import actions
from dashboard.page import Page
from dashboard.text import flash
from station.camera.passwords import redact
from station.config.editor import set_keys

Fields = Mapping[tuple[str, str], tuple[str, Any, Any]]
"""By section and key: a field's label, its stored value, and the value that the form now holds."""


def save_button(page: Page, label: str, key: str, fields: Fields, always_ask: bool = False) -> None:
    """The form's submit button. Only what was changed is written."""
    changed = {place: field for place, field in fields.items() if field[1] != field[2]}
    replaced = [
        f"{name} from {_shown(old)} to {_shown(new)}"
        for name, old, new in changed.values()
        if always_ask or old not in (None, "")
    ]

    def save() -> str | None:
        if not changed:
            flash("info", "Nothing was changed")
            return None
        with page.station.editing() as document:
            for (section, name), (_, _, new) in changed.items():
                *outer, own = section.split(".")
                set_keys(document.setdefault(outer[0], {}) if outer else document, own, {name: new})
        return "Saved"

    stored = [field[1] for field in fields.values()]
    ask = f"Change {'; '.join(replaced)}?" if replaced else None
    actions.button(label, key, stored, save, ask=ask, primary=True, form=True)


def _shown(value: object) -> str:
    if isinstance(value, bool):
        return "on" if value else "off"
    if isinstance(value, float):
        return f"{value:.10g}"
    return "nothing" if value in (None, "") else redact(str(value))
