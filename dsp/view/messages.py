"""What a session's clients say to its view service."""

from __future__ import annotations

from typing import Annotated

from msgspec import Meta

from ..session.messages import Message

MAX_PORT = 65535


class ServeView(Message, frozen=True):
    """Answered with `ViewAddress`. The server then runs until the session ends."""

    port: Annotated[int, Meta(ge=0, le=MAX_PORT)] = 0  # 0 for the one in use, or else any


class ViewAddress(Message, frozen=True):
    """`url` holds the token. If it is empty, `problem` says why."""

    url: str = ""
    port: int = 0
    problem: str = ""
