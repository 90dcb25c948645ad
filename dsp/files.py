"""Reading and saving the user's files. Every fault is a `Failure` that names the file and the cause."""

from __future__ import annotations

import errno
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

from ..lang import jsontext, textfile
from .failure import Failure

# A 35,000-line patch is about 1.5 MB; neural-network weights in a manifest reach a few more.
MAX_TEXT_BYTES = 32 * 1024 * 1024

T = TypeVar("T")


def read_bytes(path: Path, limit: int = MAX_TEXT_BYTES) -> bytes:
    try:
        # Non-blocking, so that a named pipe is refused instead of waited for.
        with open(path, "rb", opener=lambda name, flags: os.open(name, flags | os.O_NONBLOCK)) as file:
            status = os.fstat(file.fileno())
            if not stat.S_ISREG(status.st_mode):
                raise Failure(f"cannot read {path}: it is not an ordinary file")
            if status.st_size > limit:
                raise Failure(f"cannot read {path}: it is larger than the limit of {limit / 2**20:g} MB")
            return file.read()
    except (OSError, ValueError) as error:
        raise Failure(f"cannot read {path}: {cause(error)}") from None


def read_text(path: Path, limit: int = MAX_TEXT_BYTES) -> textfile.Text:
    try:
        return textfile.decode(read_bytes(path, limit))
    except textfile.NotText as error:
        raise Failure(f"cannot read {path} as text: {error}") from None


def read_json(path: Path, limit: int = MAX_TEXT_BYTES) -> jsontext.Document:
    try:
        return jsontext.parse(read_text(path, limit).text, str(path))
    except jsontext.JsonError as error:
        raise Failure(error.diagnostic) from None


def read_toml(path: Path) -> dict[str, object]:
    import tomllib

    try:
        return tomllib.loads(read_text(path).text)
    except ValueError as error:
        raise Failure(f"cannot read {path}: {cause(error)}") from None
    except RecursionError:
        raise Failure(f"cannot read {path}: it is nested too deeply") from None


def read_record(path: Path, kind: type[T], limit: int = MAX_TEXT_BYTES) -> T | None:
    """JSON that we saved for ourselves. A file that is missing or damaged is as good as none."""
    import msgspec

    try:
        return msgspec.json.decode(read_bytes(path, limit), type=kind)
    except (Failure, msgspec.DecodeError, UnicodeError, RecursionError):
        return None


def save_text(path: Path, text: str, form: textfile.Form | None = None) -> None:
    save_bytes(path, textfile.encode(text, form or textfile.Form()))


def save_bytes(path: Path, data: bytes) -> None:
    with replacing(path) as draft:
        draft.write_bytes(data)


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise Failure(f"cannot make the folder {path}: {cause(error)}") from None


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yields a file to write, which takes `path`'s place only once it is complete and on the disk.

    Symbolic links and permissions are kept, and a read-only file is not replaced. A device or a
    pipe, which has no contents to lose, is yielded itself.
    """
    try:
        if path.exists() and not path.is_file() and not path.is_dir():
            yield path
            return
        target = Path(os.path.realpath(path))
        mode = _mode_of_writable(target)
        draft = target.with_name(f".{target.name[:40]}.{os.urandom(4).hex()}.tmp")
        descriptor = os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o666 if mode is None else 0o600)
        try:
            yield draft
            if mode is not None:
                os.fchmod(descriptor, mode)
            os.fsync(descriptor)
            os.replace(draft, target)
        finally:
            os.close(descriptor)
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise Failure(f"cannot save {path}: {cause(error)}") from None


def cause(error: Exception) -> str:
    """The system's reason, worded to follow a colon."""
    text = (error.strerror if isinstance(error, OSError) else None) or str(error)
    return text[:1].lower() + text[1:]


def _mode_of_writable(target: Path) -> int | None:
    try:
        mode = target.stat().st_mode
    except FileNotFoundError:
        return None
    if stat.S_ISDIR(mode):
        raise OSError(errno.EISDIR, "It is a folder")
    if not mode & 0o222 or not os.access(target, os.W_OK):
        raise OSError(errno.EACCES, "The file is read-only")
    return stat.S_IMODE(mode)
