"""What the user wrote in `config.toml`, and what the screen remembers of their choices.

They are separate files so that we never rewrite one with comments in it.
"""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Literal

import msgspec

from ..dsp import files, folders
from ..dsp.failure import Failure
from ..dsp.session.protocol import AudioSettings


class Config(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    version: Literal[1] = 1
    theme: str = ""
    # Kilobytes a second that meters and scopes may send to the terminal.
    bandwidth: Annotated[float, msgspec.Meta(ge=1)] = 26
    keys: dict[str, dict[str, str | list[str]]] = {}

    def rebound(self) -> dict[str, list[str]]:
        return {
            f"{scope}.{name}": keys.split() if isinstance(keys, str) else keys
            for scope, actions in self.keys.items()
            for name, keys in actions.items()
        }


class Remembered(msgspec.Struct, frozen=True):
    version: Literal[1] = 1
    theme: str = ""
    audio: AudioSettings = AudioSettings()


def config_path() -> Path:
    return folders.config() / "config.toml"


def read_config() -> Config:
    """Raises `Failure` for a file that is there but wrong."""
    path = config_path()
    if not path.exists():
        return Config()
    try:
        return msgspec.convert(files.read_toml(path), Config)
    except msgspec.ValidationError as error:
        raise Failure(f"{path} was ignored: {error}") from None


def remembered() -> Remembered:
    return files.read_record(_remembered_path(), Remembered) or Remembered()


def remember(**choices: object) -> None:
    files.save_bytes(
        _remembered_path(), msgspec.json.encode(msgspec.structs.replace(remembered(), **choices))
    )


def _remembered_path() -> Path:
    return folders.state() / "screen.json"
