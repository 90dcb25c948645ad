"""What a path on the view server stands for: our page, a file of the patch, or a `cmaj_api` module."""

from __future__ import annotations

import mimetypes
from dataclasses import dataclass
from http import HTTPStatus
from pathlib import Path
from urllib.parse import unquote

from ...lang import textfile
from .. import cmaj_api, files
from ..failure import Failure
from ..patch import bundle

# A patch cannot serve a hidden name, so its files never shadow the page's, nor its `cmaj_api` ours.
OWN = ".host"
_PAGE_FOLDER = Path(__file__).parent / "page"

# The system's table of types differs between machines, and browsers are strict about these.
_TEXT_TYPES = {".js": "text/javascript", ".mjs": "text/javascript", ".css": "text/css", ".html": "text/html"}
_OTHER_TYPES = {".json": "application/json", ".svg": "image/svg+xml", ".wasm": "application/wasm"}


@dataclass(frozen=True, slots=True)
class Content:
    status: HTTPStatus
    body: bytes
    type: str = "text/plain; charset=utf-8"
    file: Path | None = None  # the patch's file, or where it would be


def content_of(path: str, folder: Path | None) -> Content:
    """Reads the disk. With no `folder`, none of the patch's files is served."""
    name = unquote(path, errors="surrogateescape") or f"{OWN}/index.html"
    try:
        if name.startswith(f"{OWN}/") or folder is None:
            return _read(_own_file(name))
        try:
            file = bundle.find(folder, name)
        except bundle.NotInBundle:
            if built_in := cmaj_api.find(name):
                return _read(built_in)
            raise
        return _read(file, is_of_patch=True)
    except Failure as failure:
        missing = failure.path if isinstance(failure, bundle.NotInBundle) else None
        return Content(HTTPStatus.NOT_FOUND, f"{failure}\n".encode(), file=missing)


def _own_file(name: str) -> Path:
    page_files = {f"{OWN}/{file.name}": file for file in _PAGE_FOLDER.iterdir()}
    if file := page_files.get(name) or cmaj_api.find(name):
        return file
    raise Failure(f"there is no '{name}' here")


def _read(file: Path, is_of_patch: bool = False) -> Content:
    body, suffix = files.read_bytes(file, bundle.MAX_FILE_BYTES), file.suffix.lower()
    if suffix in _TEXT_TYPES:
        body, type_ = _as_utf8(body), f"{_TEXT_TYPES[suffix]}; charset=utf-8"
    else:
        type_ = _OTHER_TYPES.get(suffix) or mimetypes.types_map.get(suffix, "application/octet-stream")
    return Content(HTTPStatus.OK, body, type_, file if is_of_patch else None)


def _as_utf8(body: bytes) -> bytes:
    """A browser reads a module as UTF-8, whatever it was saved in."""
    try:
        return textfile.decode(body).text.encode(errors="replace")
    except textfile.NotText:
        return body
