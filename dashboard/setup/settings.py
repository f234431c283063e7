"""The settings that have no step of their own, with fields made from the config's model."""

from typing import Any, Literal, get_args, get_origin

import streamlit as st
from pydantic import BaseModel
from pydantic.fields import FieldInfo

from dashboard import address
from dashboard.page import Page
from dashboard.setup.editing import save_button
from dashboard.text import aside, plain
from dashboard.wording import is_setting, setting_label
from station.config.section import meanings


def show(page: Page) -> None:
    sections = dict(_sections(page.station.config))
    titles = {name: setting_label(name.replace(".", " ")) for name in sorted(sections)}
    name = address.select("Settings of", "section", titles, "schedule", width=240)
    section, fields = sections[name], {}
    explained = meanings(type(section))
    with st.form(f"settings-{name}"):
        for key, field in type(section).model_fields.items():
            if is_setting(name, key, field):
                label, stored = setting_label(key), getattr(section, key)
                with st.container(horizontal=True, vertical_alignment="center"):
                    given = _field(label, field, stored)
                    aside(" ".join(plain(explained.get(key, "")).split()))
                fields[name, key] = (f"“{label}”", stored, given)
        save_button(page, "Save", "settings", fields, always_ask=True)


def _sections(model: BaseModel, prefix: str = "") -> list[tuple[str, BaseModel]]:
    """Those that the station has, and that have a field here."""
    found = []
    for name, section in model:
        if isinstance(section, BaseModel):
            own = type(section).model_fields.items()
            if any(is_setting(prefix + name, key, field) for key, field in own):
                found.append((prefix + name, section))
            found += _sections(section, f"{prefix}{name}.")
    return found


def _field(label: str, field: FieldInfo, stored: Any) -> Any:
    kinds = (field.annotation, *get_args(field.annotation))
    style: dict[str, Any] = {"width": 260}
    if bool in kinds:
        return st.checkbox(label, bool(stored), **style) or (None if stored is None else False)
    if choices := [c for kind in kinds if get_origin(kind) is Literal for c in get_args(kind)]:
        return st.selectbox(
            label, choices, None if stored is None else choices.index(stored), **style
        )
    if float in kinds or int in kinds:
        # Streamlit lets a number be emptied only if it began empty.
        kind = float if float in kinds else int
        key, step = f"setting-{label}-{stored}", kind(1)
        st.session_state.setdefault(key, None if stored is None else kind(stored))
        form = "%g" if kind is float else "%d"
        return st.number_input(label, value=None, step=step, format=form, key=key, **style)
    return st.text_input(label, stored or "", **style).strip() or (None if stored != "" else "")
