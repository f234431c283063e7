"""Passwords in addresses: taken from the environment, and kept out of everything shown."""

import os
import re
from urllib.parse import quote

from storage.errors import InputError

_VARIABLE = re.compile(r"\$\{(\w+)\}")
# Greedy up to the last @, since people leave @, / and # in passwords unescaped.
_LOGIN = re.compile(r"(://[^\s:/]*:)\S*@")
_SPACED_LOGIN = re.compile(r"(://[^\s:/]*:)(?!\d+\b|\*\*\*@)[^@\n]*@")
# Makers spell it loginpas, pwd, psw, p and more, so any name that may be a secret's counts.
_SECRET_NAME = (
    r"[\w.-]*(?:pas|pw|psw|token|key|auth|secret|sig|cred|session|hash)[\w.-]*|p|pin|code"
)
_PARAMETER = re.compile(rf"(?i)([?&;/_](?:{_SECRET_NAME})=)[^\s&]+")
_PLAIN_IN_QUERY = "!$'()*,/:;=?@"
_REOLINK = re.compile(r"(?i)/(?:api\.cgi|flv)\?")


def redact(text: str) -> str:
    """The text with the password of each URL in it replaced by ***."""
    for login in (_LOGIN, _SPACED_LOGIN):
        text = login.sub(r"\1***@", text)
    return _PARAMETER.sub(r"\1***", text)


def expand(address: str, *, camera: bool = False) -> str:
    """The address with each ${NAME} filled from the environment. Never show the result.

    Some cameras do not decode their query, so for a `camera` it is encoded only where it must be.
    """

    def value(match: re.Match[str]) -> str:
        if match[1] not in os.environ:
            raise InputError(
                f"an address in station.toml needs the environment variable {match[1]}; set it"
            )
        text, before, after = os.environ[match[1]], address[: match.start()], address[match.end() :]
        if "://" not in before or not ("@" in after or "?" in before):
            return text
        if not (camera and "?" in before):
            return quote(text, safe="")
        if not _REOLINK.search(before):
            return quote(text, safe=_PLAIN_IN_QUERY)
        if quote(text, safe=f"{_PLAIN_IN_QUERY}+") != text:
            raise InputError(
                f"a Reolink camera cannot be sent {match[1]} in this address; give its user a "
                f"password of letters, digits and -._~+{_PLAIN_IN_QUERY}, or use its RTSP stream"
            )
        return text

    return _VARIABLE.sub(value, address)
