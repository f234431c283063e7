"""Who is at the browser, and what they may do."""

from pathlib import Path
from urllib.parse import urlsplit

import streamlit as st

from dashboard.text import notice
from station.jobs.display.logins import Logins
from station.jobs.display.password import Doorkeeper, password_version
from station.jobs.display.server import is_loopback
from storage.errors import InputError

_LOGIN, _BROWSER, _ENDED = "login", "kept-login", "ended-login"
_PROXY_HEADERS = ("X-Forwarded-For", "X-Forwarded-Host", "X-Real-Ip", "Forwarded")

_doorkeeper, _logins = Doorkeeper(), Logins()


def is_operator(folder: Path) -> bool:
    """With a password, whoever gave it; with none, whoever is on this machine."""
    version = password_version(folder)
    if version is None:
        return _is_local()
    offered = (st.session_state.get(_BROWSER) or {}).get("offered")
    tokens = (st.session_state.pop(_LOGIN, None), offered)
    token = next((each for each in tokens if _logins.holds(each, version)), None)
    if token:
        st.session_state[_LOGIN] = token
    keeper = st.components.v2.component(
        "login", js=Path(__file__).with_name("login.js").read_text("utf-8")
    )
    data = {"token": token, "refused": offered or st.session_state.get(_ENDED)}
    keeper(key=_BROWSER, data=data, on_offered_change=lambda: None)
    return token is not None


def still_holds(folder: Path) -> bool:
    """Whether the login that `is_operator` found has not ended since."""
    version = password_version(folder)
    return version is None or _logins.holds(st.session_state.get(_LOGIN), version)


def ask_password(folder: Path) -> None:
    if (version := password_version(folder)) is None:
        notice(
            "error",
            "This dashboard has no operator password, so it answers only on its own machine. "
            "Run `strandline password` there.",
        )
        return
    with st.container(key="login-form"), st.form("password", clear_on_submit=True, width=420):
        typed = st.text_input("Operator password", type="password", max_chars=1000)
        if not st.form_submit_button("Log in", type="primary"):
            return
    try:
        _doorkeeper.admit(folder, typed, _address())
    except InputError as error:
        notice("error", error.cause)
        return
    st.session_state[_LOGIN] = _logins.grant(version)
    st.rerun()


def offer_logout() -> None:
    if _LOGIN in st.session_state:
        st.button("Log out", type="tertiary", on_click=_log_out)


def _log_out() -> None:
    """In every tab, as the token itself is ended."""
    _logins.end(token := st.session_state.get(_LOGIN))
    st.session_state.clear()
    # So the browser drops it at once, without first offering it again.
    st.session_state[_ENDED] = token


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
