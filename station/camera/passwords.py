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


def redact(text: str) -> str:
    """The text with the password of each URL in it replaced by ***."""
    for login in (_LOGIN, _SPACED_LOGIN):
        text = login.sub(r"\1***@", text)
    return _PARAMETER.sub(r"\1***", text)


def expand(address: str) -> str:
    """The address with each ${NAME} filled from the environment. Never show the result."""

    def value(match: re.Match[str]) -> str:
        if match[1] not in os.environ:
            raise InputError(
                f"an address in station.toml needs the environment variable {match[1]}; set it"
            )
        before, after = address[: match.start()], address[match.end() :]
        secret = "://" in before and ("@" in after or "?" in before)
        return quote(os.environ[match[1]], safe="") if secret else os.environ[match[1]]

    return _VARIABLE.sub(value, address)
