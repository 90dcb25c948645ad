"""The lines of one C function: indentation, local names, and what the text depends on."""

from __future__ import annotations

from ..ir.types import Type
from ..source import Span
from .definition import Definition, define, unique_name
from .types import Types

_INDENT = "    "


def bare(text: str) -> str:
    """An expression without its outermost brackets. One that starts and ends with them is whole."""
    return text[1:-1] if text[0] == "(" and text[-1] == ")" else text


def member_of(text: str, member: str) -> str:
    if text[:2] == "(*" and text[2:-1].isidentifier():
        return f"{text[2:-1]}->{member}"
    return f"{text}.{member}"


def address_of(text: str) -> str:
    return text[2:-1] if text[:2] == "(*" and text[2:-1].isidentifier() else f"&{text}"


class Writer:
    def __init__(self, types: Types) -> None:
        self.lines: list[str] = [""]
        self.needs: dict[Definition, None] = {}
        self.loops: list[Span] = []  # those that can be interrupted
        # Roughly how many steps the code so far takes, counting those of its loops and callees.
        self.work = 0
        # C++ forbids a jump past an initialiser, so where there are jumps a declaration has none.
        self.has_jumps = False
        # While set, variables are declared at this line, as zero, and only assigned where they stand.
        self.hoist_to: int | None = None
        self._types = types
        self._indent = _INDENT
        self._taken: set[str] = set()
        self._count = 0

    def text(self) -> str:
        return "{\n" + "".join(self.lines) + "}\n"

    def finish(self, stem: str, head: str) -> Definition:
        """The function, whose `head` has `OWN_NAME` in place of its name."""
        definition = define(stem, f"{head}\n{self.text()}", self.needs)
        definition.loops = tuple(self.loops)
        definition.work = self.work
        return definition

    def line(self, text: str) -> None:
        self.work += 1
        self.lines.append(f"{self._indent}{text}\n")

    def open(self, head: str = "") -> None:
        self.line(f"{head} {{" if head else "{")
        self._indent += _INDENT

    def close(self) -> None:
        self._indent = self._indent[: -len(_INDENT)]
        self.line("}")

    def reserve(self) -> int:
        """An empty place among the lines, for `fill`."""
        self.lines.append("")
        return len(self.lines) - 1

    def fill(self, place: int, text: str) -> None:
        self.lines[place] += f"{self._indent}{text}\n"

    def use(self, definition: Definition) -> str:
        self.needs[definition] = None
        return definition.name

    def type(self, type_: Type) -> str:
        return self.use(self._types.of(type_))

    def name(self, wanted: str) -> str:
        return unique_name(wanted, self._taken)

    def numbered(self, stem: str) -> str:
        self._count += 1
        return f"{stem}{self._count}"

    def declare(self, type_: Type, name: str, value: str | None = None) -> str:
        c_type = self.type(type_)
        if self.hoist_to is not None:
            self.fill(self.hoist_to, f"{c_type} {name}; CMAJ_CLEAR ({name});")
            if value is not None:
                self.line(f"{name} = {bare(value)};")
        elif value is None:
            self.line(f"{c_type} {name};")
        elif self.has_jumps:
            self.line(f"{c_type} {name}; {name} = {bare(value)};")
        else:
            self.line(f"{c_type} {name} = {bare(value)};")
        return name

    def temporary(self, type_: Type, value: str | None = None) -> str:
        return self.declare(type_, self.numbered("t"), value)

    def count(self, limit: int | str, stem: str = "i") -> str:
        """Opens a loop over 0 ... limit - 1 that no jump enters, and gives its index."""
        index = self.numbered(stem)
        self.work += limit if isinstance(limit, int) else 0
        self.open(f"for (int {index} = 0; {index} < {limit}; ++{index})")
        return index
