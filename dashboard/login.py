"""Who is at the browser, and what they may do."""

import time
from pathlib import Path
from urllib.parse import urlsplit

import streamlit as st

from dashboard.text import notice
from station.jobs.display.password import Doorkeeper, password_version
from station.jobs.display.server import is_loopback
from storage.errors import InputError

_LOGIN = "login"
_LOGIN_S = 12 * 3600
_PROXY_HEADERS = ("X-Forwarded-For", "X-Forwarded-Host", "X-Real-Ip", "Forwarded")

_doorkeeper = Doorkeeper()


def is_operator(folder: Path) -> bool:
    """With a password, whoever gave it; with none, whoever is on this machine."""
    version = password_version(folder)
    if version is None:
        return _is_local()
    given, when = st.session_state.get(_LOGIN, (None, 0.0))
    return bool(given == version and time.monotonic() - when < _LOGIN_S)


def ask_password(folder: Path) -> None:
    if password_version(folder) is None:
        notice(
            "error",
            "This dashboard has no operator password, so it answers only on its own machine. "
            "Run `strandline password` there.",
        )
        return
    with st.form("login-form", clear_on_submit=True, width=420):
        typed = st.text_input("Operator password", type="password", max_chars=1000)
        if not st.form_submit_button("Log in", type="primary"):
            return
    try:
        _doorkeeper.admit(folder, typed, _address())
    except InputError as error:
        notice("error", error.cause)
        return
    st.session_state[_LOGIN] = (password_version(folder), time.monotonic())
    st.rerun()


def offer_logout() -> None:
    if _LOGIN in st.session_state:
        st.button("Log out", type="tertiary", on_click=st.session_state.clear)


def _peer() -> str:
    address = st.context.ip_address
    return address if isinstance(address, str) else "127.0.0.1"


def _is_local() -> bool:
    """A proxy, or a foreign site whose name points at loopback, does not count."""
    headers = st.context.headers
    try:
        host = urlsplit(f"//{headers.get('Host', 'localhost')}").hostname or ""
    except ValueError:
        return False
    proxied = any(name in headers for name in _PROXY_HEADERS)
    return is_loopback(_peer()) and is_loopback(host) and not proxied


def _address() -> str:
    """Only a proxy on this machine is believed, and only for the address that it added."""
    forwarded = st.context.headers.get("X-Forwarded-For")
    return forwarded.rpartition(",")[2].strip() if forwarded and is_loopback(_peer()) else _peer()
