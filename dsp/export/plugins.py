"""The `clap` and `juce` targets: CMake projects around the C export."""

from __future__ import annotations

import re
from collections.abc import Mapping
from pathlib import Path

from . import native
from .quoting import cmake_text, plain_words
from .subject import Subject, template


def clap_project(subject: Subject, include_path: Path | None) -> dict[str, str]:
    return _project(subject, "clap", "plugin.c", {}, "CLAP_INCLUDE_PATH", include_path)


def juce_project(subject: Subject, juce_path: Path | None) -> dict[str, str]:
    manifest = subject.manifest
    version = re.match(r"\d{1,4}(\.\d{1,3}){0,2}", manifest.version)
    settings = {
        "VERSION": version[0] if version else "1.0",
        "PRODUCT_NAME": plain_words(manifest.name, "Patch"),
        "COMPANY_NAME": plain_words(manifest.manufacturer, "Unknown"),
        "BUNDLE_ID": plain_words(manifest.id, "local.patch").replace(" ", "-"),
        "PLUGIN_CODE": _code(manifest.plugin_code),
        "MANUFACTURER_CODE": _code(manifest.manufacturer_code),
        "IS_INSTRUMENT": str(subject.is_instrument).upper(),
        "TAKES_MIDI": str(subject.takes_midi or subject.is_instrument).upper(),
        "SENDS_MIDI": str(subject.sends_midi).upper(),
    }
    return _project(subject, "juce", "plugin.cpp", settings, "JUCE_PATH", juce_path)


def _code(text: str) -> str:
    return re.sub(r"[^A-Za-z0-9]", "", text).ljust(4, "x")[:4]


def _project(
    subject: Subject, folder: str, wrapper: str, settings: Mapping[str, str], sdk: str, sdk_path: Path | None
) -> dict[str, str]:
    lines = [
        f"set(PATCH_{name} {cmake_text(value)})"
        for name, value in {"FILE_NAME": subject.identifier, **settings}.items()
    ]
    lines.append(f'set({sdk} {cmake_text(str(sdk_path.resolve()) if sdk_path else "")} CACHE PATH "")')
    return {
        "CMakeLists.txt": template(f"{folder}/CMakeLists.txt"),
        "settings.cmake": "\n".join(lines) + "\n",
        wrapper: template(f"{folder}/{wrapper}"),
        "patch.c": native.source(subject),
    }
