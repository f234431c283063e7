"""The user's place, kept in the page's address so that reload, Back and a shared link work.

Each control here reads its value from the address, and writes to it only when the user changes
it. A value that is missing, or names nothing, gives the default.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date, datetime
from typing import Any, NoReturn, TypeVar

import streamlit as st

from dashboard.text import notice

T = TypeVar("T")

FIRST_DAY, LAST_DAY = date(1800, 1, 1), date(2200, 1, 1)


def get(name: str) -> str | None:
    return st.query_params.get(name)


def number(name: str) -> int | None:
    """An id or a count."""
    given = get(name) or ""
    return int(given) if given.isascii() and given.isdigit() and len(given) < 18 else None


def moment(name: str) -> datetime | None:
    """A time that was put there in ISO 8601, with its zone."""
    try:
        given = datetime.fromisoformat(get(name) or "")
    except ValueError:
        return None
    return given if given.tzinfo and FIRST_DAY <= given.date() <= LAST_DAY else None


def put(**values: object) -> None:
    """Change the address, as one step of the browser's history. None removes a name."""
    old = {name: st.query_params.get_all(name) for name in st.query_params}
    new = old | {name: _texts(value) for name, value in values.items()}
    if (new := {name: texts for name, texts in new.items() if texts}) != old:
        st.query_params.from_dict(new)


def go(page: str, **values: object) -> NoReturn:
    st.switch_page(f"views/{page}.py", query_params=_query(values))


def link(page: str, label: str, **values: object) -> None:
    """`label` is Markdown, so it must hold no user's text."""
    icon = ":material/arrow_forward:"
    st.page_link(f"views/{page}.py", label=label, icon=icon, query_params=_query(values))


def tabs(names: Sequence[str], name: str = "tab") -> str:
    """Like Streamlit's tabs, but only the chosen one is worked out."""
    chosen = next((each for each in names if each == get(name)), names[0])
    st.segmented_control(
        name, names, required=True, label_visibility="collapsed", **_bound(name, chosen)
    )
    return chosen


def select(
    label: str,
    name: str,
    options: Iterable[T] | Mapping[T, str],
    default: T | None = None,
    resets: Sequence[str] = (),
    **style: Any,
) -> T:
    """One of `options`, of which there must be some. A mapping gives each a label of its own.

    The address holds `str(option)`. A change removes the names in `resets` from it.
    """
    known = {str(option): option for option in options}
    shown = options if isinstance(options, Mapping) else {}
    usual = str(default) if str(default) in known else next(iter(known))
    chosen = given if (given := get(name)) in known else usual
    labels = {text: shown.get(option, text) for text, option in known.items()}
    bound = _bound(name, chosen, resets=resets)
    st.selectbox(label, list(known), format_func=lambda t: labels.get(t, t), **bound, **style)
    if given is not None and given not in known:
        notice("info", f"The link names {given}, which is not here, so {labels[usual]} is shown")
    return known[chosen]


def steer(
    label: str,
    key: str,
    labels: Mapping[T, str],
    chosen: T | None,
    place: Callable[[T], Mapping[str, object]],
    **style: Any,
) -> None:
    """A list that shows `chosen`, for things that the address names in a way of their own."""
    st.session_state[key] = chosen

    def changed() -> None:
        if st.session_state[key] in labels:
            put(**place(st.session_state[key]))

    shown: dict[Any, str] = dict(labels)
    st.selectbox(
        label,
        list(labels),
        format_func=lambda each: shown.get(each, ""),
        key=key,
        on_change=changed,
        **style,
    )


def several(label: str, name: str, options: Sequence[str], **style: Any) -> tuple[str, ...]:
    """None chosen means all."""
    chosen = [each for each in dict.fromkeys(st.query_params.get_all(name)) if each in options]
    st.multiselect(label, options, placeholder="All", **_bound(name, chosen), **style)
    return tuple(chosen)


def day(label: str, name: str, default: date, resets: Sequence[str] = ()) -> date:
    chosen = given_day(name) or default
    limits: dict[str, Any] = {"min_value": FIRST_DAY, "max_value": LAST_DAY}
    bound = _bound(name, chosen, resets=resets)
    st.date_input(label, format="YYYY-MM-DD", width=130, **limits, **bound)
    return chosen


def given_day(name: str) -> date | None:
    try:
        given = date.fromisoformat(get(name) or "")
    except ValueError:
        return None
    return given if FIRST_DAY <= given <= LAST_DAY else None


def toggle(label: str, name: str, default: bool = False, **style: Any) -> bool:
    chosen = {"yes": True, "no": False}.get(get(name) or "", default)
    st.toggle(label, **_bound(name, chosen, lambda on: "yes" if on else "no"), **style)
    return chosen


def _bound(
    name: str,
    value: object,
    written: Callable[[Any], object] = lambda value: value,
    resets: Sequence[str] = (),
) -> dict[str, Any]:
    """The arguments that make a widget show `value`, and write its changes to the address."""
    key = f"address-{name}"
    st.session_state[key] = value

    def changed() -> None:
        put(**dict.fromkeys(resets) | {name: written(st.session_state[key])})

    return {"key": key, "on_change": changed}


def _texts(value: object) -> list[str]:
    many = value if isinstance(value, list | tuple) else [value]
    return [str(each) for each in many if each is not None]


def _query(values: Mapping[str, object]) -> dict[str, list[str]]:
    return {name: texts for name, value in values.items() if (texts := _texts(value))}
