"""Who may ask the view server for anything.

It listens on loopback only, but other users of the machine can reach that, and so can any web page that
the user has open. The token stops the first. The Host and Origin checks also stop a page that has
pointed its own name at 127.0.0.1, or that has come by the token.

The token is the first part of every path. A cookie would do worse: browsers send one to every port of a
host, and so to other users' servers.
"""

from __future__ import annotations

import re
import secrets
from dataclasses import dataclass
from urllib.parse import urlsplit

from websockets.datastructures import Headers

# Any port, since `ssh -L` may forward from another.
_LOCAL_HOST = re.compile(r"(localhost|127\.0\.0\.1|\[::1\])(:\d{1,5})?", re.IGNORECASE)
_TOKEN_BYTES = 16


@dataclass(frozen=True, slots=True)
class Admitted:
    path: str  # below the token, and still percent-encoded


@dataclass(frozen=True, slots=True)
class Redirected:
    location: str


@dataclass(frozen=True, slots=True)
class Refused:
    reason: str


def new_token() -> str:
    return secrets.token_urlsafe(_TOKEN_BYTES)


def judge(token: str, target: str, headers: Headers) -> Admitted | Redirected | Refused:
    """`target` is the path and query of the request line."""
    hosts, origins = headers.get_all("Host"), headers.get_all("Origin")
    if len(hosts) != 1 or not _LOCAL_HOST.fullmatch(hosts[0]):
        return Refused("This server answers only to localhost.")
    is_upgrade = "Upgrade" in headers
    if (origins or is_upgrade) and origins != [f"http://{hosts[0]}"]:
        return Refused("This server answers only to its own pages.")
    path = target.partition("?")[0]
    if _has_token(token, path):
        return Admitted(path.split("/", 2)[2]) if path.count("/") > 1 else Redirected(f"/{token}/")
    # Views are written for a host whose root is the patch's folder, and ask for "/gui/knob.png".
    if target.startswith("/") and target.isascii() and target.isprintable() and not is_upgrade:
        for referrer in headers.get_all("Referer"):
            if referrer.startswith(f"http://{hosts[0]}/") and _has_token(token, urlsplit(referrer).path):
                return Redirected(f"/{token}{target}")
    return Refused("The address is incomplete or out of date. `cmaj-tui view` prints the present one.")


def _has_token(token: str, path: str) -> bool:
    first = path.removeprefix("/").partition("/")[0]
    return path.startswith("/") and first.isascii() and secrets.compare_digest(first, token)
