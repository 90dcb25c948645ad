"""The HTTP and WebSocket server behind a view, on the session's loop."""

from __future__ import annotations

import asyncio
import contextlib
import logging
from collections.abc import AsyncIterator, Callable
from dataclasses import dataclass
from http import HTTPStatus
from pathlib import Path

from websockets.asyncio.server import Server, ServerConnection, serve
from websockets.datastructures import Headers
from websockets.exceptions import ConnectionClosed
from websockets.frames import CloseCode
from websockets.http11 import Request, Response

from ...lang.jsontext import Json
from ..failure import Failure
from ..files import cause
from ..patch import mailbox
from ..patch.connection import Message, PatchHost
from ..patch.mailbox import Mailbox
from . import access
from .content import OWN, Content, content_of

_ADDRESS = "127.0.0.1"
_SOCKET_PATH = f"{OWN}/socket"
_HEADERS = {
    "Cache-Control": "no-store",
    "Connection": "close",
    "Content-Security-Policy": "frame-ancestors 'self'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",  # or a web font's server would be told the token
    "X-Content-Type-Options": "nosniff",
}

# Browsers open connections that they never use, and the library logs each as an error.
_quiet = logging.Logger(__name__, logging.CRITICAL)


@dataclass(frozen=True, slots=True)
class Owner:
    """What the server needs of the session."""

    host: PatchHost
    handle: Callable[[Mailbox, Message], None]
    left: Callable[[Mailbox], None]
    file_used: Callable[[Path], None]


class ViewServer:
    def __init__(self, owner: Owner) -> None:
        self.port = 0
        self._owner = owner
        self._token = access.new_token()
        self._server: Server | None = None
        self._pages: list[Mailbox] = []
        self._described: Json = None

    @property
    def url(self) -> str:
        return f"http://{_ADDRESS}:{self.port}/{self._token}/"

    async def listen(self, port: int = 0) -> None:
        """Moves from any port that it had. Raises `Failure`, and then stays where it was."""
        try:
            server = await serve(
                self._converse,
                _ADDRESS,
                port,
                process_request=self._answer,
                max_size=mailbox.MAX_BYTES,
                max_queue=4,
                compression=None,
                ping_timeout=None,  # a page that is paused in a debugger has not gone
                server_header=None,
                logger=_quiet,
            )
        except OSError as error:
            raise Failure(f"cannot serve the view on port {port}: {cause(error)}") from None
        self.close()
        self._server, self.port = server, next(iter(server.sockets)).getsockname()[1]

    def close(self) -> None:
        if self._server:
            self._server.close()
        self._server = None

    def describe_view(self) -> None:
        """Call after each build. A page loads again when its patch or its view is another one."""
        if (view := self._view()) != self._described:
            self._described = view
            self._tell_pages("view", view)

    def reload_pages(self) -> None:
        self._tell_pages("reload", None)

    def _tell_pages(self, type_: str, message: Json) -> None:
        for page in self._pages:
            page.deliver({"type": type_, "message": message})

    def _view(self) -> Json:
        if not (manifest := self._owner.host.manifest):
            return None
        view = manifest.view
        shape = {"width": view.width, "height": view.height, "resizable": view.resizable}
        return {"patch": str(manifest.path), "src": view.source, **shape}

    # HTTP

    async def _answer(self, _: ServerConnection, request: Request) -> Response | None:
        match access.judge(self._token, request.path, request.headers):
            case access.Refused(reason):
                return _response(Content(HTTPStatus.FORBIDDEN, f"{reason}\n".encode()))
            case access.Redirected(location):
                return _response(Content(HTTPStatus.TEMPORARY_REDIRECT, b""), Location=location)
            case access.Admitted(path):
                return None if path == _SOCKET_PATH else _response(await self._content(path))

    async def _content(self, path: str) -> Content:
        manifest = self._owner.host.manifest
        # A bare source file may lie in the user's home folder, and the generic view needs no files.
        folder = manifest.folder if manifest and manifest.view.source else None
        content = await asyncio.to_thread(content_of, path, folder)
        if content.file:
            self._owner.file_used(content.file)
        return content

    # The patch connection

    async def _converse(self, socket: ServerConnection) -> None:
        has_mail = asyncio.Event()
        page, host = Mailbox(has_mail.set), self._owner.host
        self.describe_view()
        self._pages.append(page)
        host.connect(page)
        page.deliver({"type": "status", "message": host.status()})
        page.deliver({"type": "view", "message": self._view()})
        writing = asyncio.create_task(_write(socket, page, has_mail))
        try:
            async with _closing_on_failure(socket):
                async for text in socket:
                    self._owner.handle(page, page.read(text))
                    await asyncio.sleep(0)  # or a page that never pauses would hold up the session
        finally:
            writing.cancel()
            self._pages.remove(page)
            self._owner.left(page)


async def _write(socket: ServerConnection, page: Mailbox, has_mail: asyncio.Event) -> None:
    async with _closing_on_failure(socket):
        while await has_mail.wait():
            has_mail.clear()
            await socket.send((b"[" + b",".join(page.take()) + b"]").decode())


@contextlib.asynccontextmanager
async def _closing_on_failure(socket: ServerConnection) -> AsyncIterator[None]:
    try:
        yield
    except Failure as failure:
        # A close frame has room for 123 bytes.
        reason = failure.diagnostics[0].message.encode(errors="replace")[:120].decode(errors="ignore")
        await socket.close(CloseCode.POLICY_VIOLATION, reason)
    except ConnectionClosed:
        return


def _response(content: Content, **more: str) -> Response:
    sizes = {"Content-Type": content.type, "Content-Length": str(len(content.body))}
    return Response(
        content.status.value, content.status.phrase, Headers(_HEADERS | sizes | more), content.body
    )
