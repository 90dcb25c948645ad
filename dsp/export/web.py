"""The `javascript`, `webaudio` and `webaudio-html` targets."""

from __future__ import annotations

import base64
import re
from dataclasses import asdict
from pathlib import Path

from ...lang.cmajor.ir.layout import member_offsets, size_of
from ...lang.cmajor.ir.types import STRING, Array, Struct, Type, Vector
from ...lang.jsontext import Json
from .. import cmaj_api
from ..patch import endpoints, wire
from ..patch.parameters import parameters_of
from ..patch.values import complex_parts
from . import resources, webassembly
from .quoting import javascript
from .subject import Subject

_FOLDER = Path(__file__).parent / "js"
_PAGE_STYLE = Path(__file__).parent.parent / "view" / "page" / "page.css"
_IMPORT = re.compile(r"^import .*\n", re.MULTILINE)
_NAMED_EXPORT = re.compile(r"^export (?!default)", re.MULTILINE)


def _text(path: Path) -> str:
    return path.read_text(encoding="utf-8")


def module(subject: Subject) -> str:
    """The modules that the class needs are joined into one, ahead of it."""
    facts = f"const FACTS = {javascript(_facts(subject))};"
    binary = f'const BINARY = "{base64.b64encode(webassembly.build(subject)).decode()}";'
    parts = [
        cmaj_api.FOLDER / "parameter-range.js",
        *(_FOLDER / name for name in ("wire.js", "library.js", "patch.js")),
    ]
    code = [_NAMED_EXPORT.sub("", _IMPORT.sub("", _text(part))) for part in parts]
    return "\n\n".join([*code[:-1], facts, binary, code[-1]])


def site(subject: Subject, with_page: bool) -> dict[str, str | bytes]:
    """Our files come last, so that they win over any of the patch's with the same name."""
    files: dict[str, str | bytes] = dict(resources.gather(subject.manifest))
    files |= {f"{cmaj_api.NAME}/{path.name}": _text(path) for path in cmaj_api.files()}
    names = [
        "cmaj-worklet.js",
        "cmaj-webaudio.js",
        "cmaj-host.js",
        *(("index.html", "cmaj-page.js") if with_page else ()),
    ]
    files |= {name: _text(_FOLDER / name) for name in names}
    if with_page:
        files["cmaj-page.css"] = _text(_PAGE_STYLE)
    return files | {"cmaj-patch.js": module(subject)}


def _facts(subject: Subject) -> Json:
    manifest, description = subject.manifest, subject.description
    details = endpoints.details(description)
    assert isinstance(details, dict)
    # Where the sources were on the exporting machine is nobody else's business.
    del details["mainProcessorLocation"]
    for each in (*details["inputs"], *details["outputs"]):
        each.pop("source", None)
    view: Json = {**asdict(manifest.view), "src": manifest.view.source}
    return {
        "manifest": {"name": manifest.name, **manifest.json},
        "details": details,
        "view": view,
        "worker": resources.relative(manifest, manifest.worker) if manifest.worker else "",
        "latency": description.latency,
        "maxRate": subject.max_rate,
        "strings": {str(handle): text for handle, text in subject.strings.items()},
        "layouts": {
            each.name: [number, *map(_layout, each.types)]
            for number, each in enumerate(description.endpoints)
        },
        "parameters": {each.id: [each.default, each.ramp_frames] for each in parameters_of(description)},
    }


def _layout(type_: Type) -> Json:
    """As `wire.js` reads it."""
    type_ = complex_parts(type_) or type_
    layout: dict[str, Json] = {"size": size_of(type_)}
    if isinstance(type_, Array | Vector):
        return layout | {"element": _layout(type_.element), "count": type_.size}
    if isinstance(type_, Struct):
        places = zip(type_.members, member_offsets(type_), strict=True)
        return layout | {
            "name": type_.short_name,
            "members": [[name, at, _layout(member)] for (name, member), at in places],
        }
    return layout | {"code": "s" if type_ is STRING else wire.code_of(type_)}
