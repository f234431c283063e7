"""Requests to the operator's addresses. An address may be a secret, so none is ever quoted."""

import json
import urllib.error
import urllib.request
from http.client import HTTPException
from typing import Any
from urllib.parse import urlsplit

from station.camera.passwords import expand
from storage.errors import InputError

TIMEOUT_S = 10


class _Repost(urllib.request.HTTPRedirectHandler):
    """Sends the body on. urllib would send an empty GET, whose answer proves nothing."""

    def redirect_request(
        self, req: Any, fp: Any, code: int, msg: str, headers: Any, newurl: str
    ) -> urllib.request.Request | None:
        old, new = urlsplit(req.full_url), urlsplit(newurl)
        if code == 303 or new.hostname != old.hostname or new.scheme not in (old.scheme, "https"):
            return None
        return urllib.request.Request(newurl, req.data, req.headers)


def request(address: str, content: dict[str, Any] | None = None) -> str | None:
    """POST `content` as JSON, or GET with none. Returns why it failed, or None."""
    headers, opener = {"User-Agent": "strandline"}, urllib.request.build_opener()
    if content is not None:
        headers["Content-Type"], opener = "application/json", urllib.request.build_opener(_Repost)
    try:
        url = expand(address)
        if not url.startswith(("http://", "https://")):
            return "its address does not begin with https:// or http://"
        body = None if content is None else json.dumps(content).encode()
        with opener.open(urllib.request.Request(url, body, headers), timeout=TIMEOUT_S):
            return None
    except urllib.error.HTTPError as error:
        error.close()
        moved = ", a redirect that is not followed; give the final address"
        return f"it answered {error.code}{moved if error.code < 400 else ''}"
    except InputError as error:
        return error.cause
    except (OSError, ValueError, HTTPException) as error:
        return f"it cannot be reached ({type(getattr(error, 'reason', error)).__name__})"
