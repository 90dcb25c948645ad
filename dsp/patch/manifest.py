"""The `.cmajorpatch` file. A bare source file, or a folder of them, gets a manifest made up for it."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeAlias

from ...lang import jsontext
from ...lang.diagnostics import Diagnostic, Severity
from ...lang.jsontext import Json, JsonPath
from .. import filekinds, files
from ..failure import Failure
from . import paths

# Unsaved text, which stands in for what is on disk.
Overrides: TypeAlias = Mapping[Path, str]

AUDIO_SUFFIXES = (".wav", ".flac", ".ogg", ".mp3", ".aif", ".aiff")

# The lengths in bytes that the reference demands. Its guide sets none, so breaking them only warns.
_REQUIRED_TEXTS = {"ID": (4, 256), "name": (1, 128), "version": (1, 24)}
_VIEW_SIZES = range(50, 10001)


@dataclass(frozen=True, slots=True)
class View:
    source: str = ""  # relative to the patch's folder, as spelled on disk; empty for the generic view
    width: int = 600
    height: int = 400
    resizable: bool = True


@dataclass(frozen=True, slots=True)
class Manifest:
    path: Path
    folder: Path
    id: str
    name: str
    sources: tuple[Path, ...]
    version: str = "1.0"
    description: str = ""
    category: str = ""
    manufacturer: str = ""
    is_instrument: bool = False
    main_processor: str = ""
    externals: Mapping[str, Json] = field(default_factory=dict)
    resources: tuple[Path, ...] = ()
    view: View = View()
    worker: Path | None = None
    source_transformer: Path | None = None
    plugin_code: str = "plug"
    manufacturer_code: str = "Cmaj"
    url: str = ""
    json: Mapping[str, Json] = field(default_factory=dict)  # every key, known or not, for views
    files: tuple[Path, ...] = ()  # the manifest and all that it names
    warnings: tuple[Diagnostic, ...] = ()


class ManifestFailure(Failure):
    """`files` are the ones to watch for the mistake being mended."""

    files: tuple[Path, ...] = ()


def read_manifest(path: Path, overrides: Overrides | None = None) -> Manifest:
    """`path` is a manifest, a source file, or a folder with one patch in it. Raises `Failure`."""
    overrides = overrides or {}
    if os.path.isdir(path):
        path = filekinds.identify(path).path
    if os.path.isdir(path):
        sources = [p for p in sorted(path.iterdir()) if p.suffix.lower() == ".cmajor" and p.name[0] != "."]
        return _made_up(path, path, sources)
    if path.suffix.lower() == ".cmajor":
        return _made_up(path, path.parent, [path])
    try:
        document = jsontext.parse(text_of(path, overrides), str(path))
    except jsontext.JsonError as error:
        raise Failure(error.diagnostic) from None
    return _Reader(path, document).manifest()


def text_of(path: Path, overrides: Overrides) -> str:
    for unsaved, text in overrides.items():
        if os.path.realpath(unsaved) == os.path.realpath(path):
            return text
    return files.read_text(path).text


def _made_up(path: Path, folder: Path, sources: list[Path]) -> Manifest:
    name = Path(os.path.abspath(path)).stem
    identifier = f"local.{name}"
    json = {"CmajorVersion": 1, "ID": identifier, "version": "1.0", "name": name}
    json["source"] = [source.name for source in sources]
    return Manifest(path, folder, identifier, name, tuple(sources), json=json, files=tuple(sources))


class _Reader:
    """Goes on after a mistake, so that one run reports them all."""

    def __init__(self, path: Path, document: jsontext.Document) -> None:
        self._path = path
        self._document = document
        self._problems = list(document.warnings)
        self._files = [path]

    def manifest(self) -> Manifest:
        root = self._document.value
        if not isinstance(root, dict):
            raise Failure(Diagnostic("error", "a manifest must be a JSON object", self._document.locate()))
        self._check_required(root)
        manifest = Manifest(
            path=self._path,
            folder=self._path.parent,
            id=self._text("ID"),
            name=self._text("name"),
            sources=self._sources(),
            version=self._text("version"),
            description=self._text("description"),
            category=self._text("category"),
            manufacturer=self._text("manufacturer"),
            is_instrument=root.get("isInstrument") in (True, "true"),
            main_processor=self._text("mainProcessor"),
            externals=self._externals(),
            resources=tuple(self._listed_files("resources", "warning")),
            view=self._view(),
            worker=self._script("worker"),
            source_transformer=self._script("sourceTransformer"),
            plugin_code=self._text("plugin", "pluginCode") or "plug",
            manufacturer_code=self._text("plugin", "manufacturerCode") or "Cmaj",
            url=self._text("URL"),
            json=root,
            files=tuple(dict.fromkeys(self._files)),
            warnings=tuple(self._problems),
        )
        if any(problem.severity == "error" for problem in self._problems):
            failure = ManifestFailure(*self._problems)
            failure.files = manifest.files
            raise failure
        return manifest

    def _check_required(self, root: dict[str, Json]) -> None:
        version = root.get("CmajorVersion")
        if version != 1 or version is True:
            self._report("error", 'the manifest needs "CmajorVersion": 1', ("CmajorVersion",))
        for key, (least, most) in _REQUIRED_TEXTS.items():
            value = root.get(key)
            if not isinstance(value, str) or not value:
                self._report("error", f'the manifest needs "{key}", as a string', (key,))
            elif not least <= len(value.encode(errors="replace")) <= most:
                self._report("warning", f'other hosts need "{key}" to have {least} to {most} bytes', (key,))

    def _sources(self) -> tuple[Path, ...]:
        if not any(self._strings(self._get("source"), ())):
            self._report("error", 'the manifest needs "source": a file name, or a list of them', ("source",))
            return ()
        return tuple(dict.fromkeys(self._listed_files("source", "error")))

    def _externals(self) -> dict[str, Json]:
        externals = self._get("externals")
        if not isinstance(externals, dict):
            if externals not in (None, []):
                self._report("error", '"externals" must be an object of names and values', ("externals",))
            return {}
        for where, text in self._strings(externals, ("externals",)):
            if text.lower().endswith(AUDIO_SUFFIXES):
                self._file(where, if_missing=None)  # only an error if the program uses it
        return externals

    def _view(self) -> View:
        views = self._get("view")
        places: list[JsonPath] = [("view",)]
        if isinstance(views, list):
            places = [("view", index) for index in range(len(views))]
        for where in places:
            view = self._get(*where)
            if not isinstance(view, dict):
                continue
            source = ""
            if self._text(*where, "src"):
                # A list offers alternatives, such as a development and a release build.
                found = self._file((*where, "src"), "warning" if where == places[-1] else None)
                if found is None:
                    continue
                source = Path(os.path.relpath(found, self._path.parent)).as_posix()
            width, height = (_view_size(view.get(key), getattr(View(), key)) for key in ("width", "height"))
            return View(source, width, height, view.get("resizable") not in (False, "false"))
        return View()

    def _script(self, key: str) -> Path | None:
        return self._file((key,), "error") if self._text(key) else None

    def _listed_files(self, key: str, if_missing: Severity) -> Iterator[Path]:
        for where, written in self._strings(self._get(key), (key,)):
            if matches := paths.matching(self._path.parent, written):
                self._files += matches
                yield from matches
            elif found := self._file(where, if_missing):
                yield found

    def _file(self, where: JsonPath, if_missing: Severity | None) -> Path | None:
        written = self._get(*where)
        try:
            found = paths.resolve(self._path.parent, written)
        except Failure as failure:
            self._report("error", failure.diagnostics[0].message, where)
            return None
        if "\0" not in written:
            self._files.append(found.path)
        if found.warning:
            self._report("warning", found.warning, where)
        if not found.exists and if_missing:
            self._report(if_missing, f"there is no file '{written}' in the patch's folder", where)
        return found.path if found.exists else None

    def _strings(self, value: Json, where: JsonPath) -> Iterator[tuple[JsonPath, str]]:
        if isinstance(value, str):
            yield where, value
        elif isinstance(value, dict | list):
            for key, item in value.items() if isinstance(value, dict) else enumerate(value):
                if type(item) is not float:  # there may be a million of those
                    yield from self._strings(item, (*where, key))

    def _text(self, *where: str | int) -> str:
        value = self._get(*where)
        if not isinstance(value, str | None) and where[0] not in _REQUIRED_TEXTS:
            self._report("warning", f'"{where[-1]}" is ignored, since it is not a string', where)
        return value if isinstance(value, str) else ""

    def _get(self, *where: str | int) -> Json:
        value = self._document.value
        for step in where:
            try:
                value = value[step]
            except (LookupError, TypeError):
                return None
        return value

    def _report(self, severity: Severity, message: str, where: JsonPath) -> None:
        self._problems.append(Diagnostic(severity, message, self._document.locate(*where)))


def _view_size(value: Json, default: int) -> int:
    return int(value) if isinstance(value, int | float) and int(value) in _VIEW_SIZES else default
