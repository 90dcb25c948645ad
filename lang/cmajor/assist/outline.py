"""The declarations in a file, as a tree of symbols, read from tokens without ever failing.

A declaration's head runs to the next `;`, `{` or `}`, or to a keyword that can only begin another
declaration. So a missing bracket or semicolon costs one symbol, and not the rest of the file.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import lru_cache
from itertools import takewhile

from ..limits import MAX_NESTING
from ..source import Source
from ..syntax.lexer import END, NAME, Tokens, tokenise
from .heads import Head

MODULES = ("namespace", "processor", "graph")
_BEGINS_A_MEMBER = frozenset({"input", "output", "node", "connection", "struct", "enum", "graph"})
_BEGINS_A_LINE = frozenset({"let", "var", "const", "void", "event", "external", "using", *MODULES})


@dataclass(eq=False, slots=True)
class Symbol:
    name: str
    kind: str  # the keyword that declares it, or else item, alias, function, handler or variable
    source: Source
    offset: int  # of its name
    signature: str = ""
    refers_to: tuple[str, ...] = ()  # the qualified name of its type, result, processor or target
    hoists: tuple[str, ...] = ()  # for `input node.endpoint`; the last name may hold a wildcard
    start: int = 0  # of the declaration
    end: int = 0  # of its body; for an endpoint, where its annotation is or would be
    parent: Symbol | None = None
    members: list[Symbol] = field(default_factory=list)  # of a function, its parameters
    body: range = range(0)  # of a function, as token numbers

    def documentation(self) -> str:
        """The `//` comment lines just above it."""
        above = self.source.text[max(0, self.start - 1000) : self.start].split("\n")[-2::-1]
        lines = takewhile(lambda line: line.startswith("//"), map(str.strip, above))
        return " ".join(reversed([line.strip("/ =") for line in lines])).strip()


@dataclass(frozen=True, slots=True)
class Outline:
    root: Symbol
    tokens: Tokens


@lru_cache(maxsize=128)
def outline(source: Source) -> Outline:
    tokens = tokenise(source.text)
    root = Symbol("", "namespace", source, 0, end=len(source.text) + 1)
    reader = _Reader(source, tokens)
    while tokens.kinds[reader.at] != END:
        reader.read_members(root, "", 0)
    return Outline(root, tokens)


def declare(head: Head, parent: Symbol, kind: str) -> list[Symbol]:
    """The symbols of a head such as `float a, b = 1`, `input value float gain` or `node a = B`."""
    symbols = []
    for declarator in head.declarators(needs_type=kind not in ("node", "item")):
        refers_to = declarator.type_name or declarator.value_name
        symbol = Symbol(declarator.name, kind, parent.source, declarator.offset, declarator.text, refers_to)
        symbol.hoists, symbol.start, symbol.end = declarator.hoists, head.offset, declarator.end
        symbol.parent = parent
        symbols.append(symbol)
    return symbols


class _Reader:
    def __init__(self, source: Source, tokens: Tokens) -> None:
        self.source, self.tokens, self.at = source, tokens, 0

    def read_members(self, parent: Symbol, group: str, depth: int) -> None:
        """Up to and past the closing brace. `group` is the keyword of a block like `input { ... }`."""
        kinds = self.tokens.kinds
        while kinds[self.at] not in (END, "}"):
            head = self._read_head()
            has_body = kinds[self.at] == "{"
            self.at += kinds[self.at] in ("{", ";")
            if has_body and depth >= MAX_NESTING:
                self._skip_body()
            elif has_body:
                self._read_block(head, parent, depth + 1)
            elif head.stop > head.first:
                parent.members += self._plain(head, parent, group)
        self.at += kinds[self.at] == "}"

    def _read_head(self) -> Head:
        kinds, starts, first = self.tokens.kinds, self.tokens.starts, self.at
        brackets = 0
        while (kind := kinds[self.at]) not in (END, ";", "{", "}"):
            brackets += (kind == "(") - (kind == ")")
            if self.at > first and (kind in _BEGINS_A_MEMBER or (kind in _BEGINS_A_LINE and brackets <= 0)):
                is_property = kinds[self.at + 1] == "."
                if not is_property and "\n" in self.source.text[starts[self.at - 1] : starts[self.at]]:
                    break
            self.at += 1
        return Head(self.source.text, self.tokens, first, self.at)

    def _plain(self, head: Head, parent: Symbol, group: str) -> list[Symbol]:
        keyword = group or head.keyword
        if keyword in ("input", "output", "node", "item"):
            return declare(head, parent, keyword)
        if keyword == "using" or (keyword in MODULES and head.find("=") == head.first + 2):
            return declare(head, parent, "alias")
        if keyword == "external" and (function := self._function(head, parent)):
            return [function]
        return [] if keyword in ("connection", *MODULES) else declare(head, parent, "variable")

    def _read_block(self, head: Head, parent: Symbol, depth: int) -> None:
        keyword, kinds = head.keyword, self.tokens.kinds
        if keyword in ("input", "output", "node"):
            self.read_members(parent, keyword, depth)
        elif keyword in (*MODULES, "struct", "enum") and kinds[head.first + 1] == NAME:
            names, nested = range(head.first + 1, head.stop, 2), []
            for at in takewhile(lambda at: at == names[0] or kinds[at - 1] == "::", names):
                symbol = Symbol(
                    self.tokens.texts[at], keyword, self.source, self.tokens.starts[at], head.text()
                )
                symbol.start, symbol.parent = head.offset, parent
                parent.members.append(symbol)
                nested.append(parent := symbol)
            for parameter in head.parameters():
                is_type = parameter.keyword in ("using", *MODULES)
                parent.members += declare(parameter, parent, "alias" if is_type else "variable")
            self.read_members(parent, "item" if keyword == "enum" else "", depth)
            for symbol in nested:
                symbol.end = self._end()
        else:
            first = self.at
            self._skip_body()
            if keyword != "connection" and (function := self._function(head, parent)):
                function.body, function.end = range(first, self.at), self._end()
                parent.members.append(function)

    def _function(self, head: Head, parent: Symbol) -> Symbol | None:
        at = head.function_name()
        if at is None:
            return None
        kind = "handler" if head.keyword == "event" else "function"
        symbol = Symbol(self.tokens.texts[at], kind, self.source, self.tokens.starts[at], head.text())
        symbol.refers_to, symbol.start, symbol.parent = (
            head.qualified_name(head.first, at),
            head.offset,
            parent,
        )
        symbol.members = [each for part in head.parameters(at) for each in declare(part, symbol, "variable")]
        return symbol

    def _skip_body(self) -> None:
        kinds, depth = self.tokens.kinds, 1
        while depth and (kind := kinds[self.at]) != END:
            if kind in _BEGINS_A_MEMBER or (kind in ("processor", "event") and kinds[self.at + 1] == NAME):
                return  # the body was never closed
            depth += (kind == "{") - (kind == "}")
            self.at += 1

    def _end(self) -> int:
        """Just past the closing brace, or as far as reading got without one."""
        is_closed = self.tokens.kinds[self.at - 1] == "}"
        return self.tokens.starts[self.at - 1 if is_closed else self.at] + 1


def locals_before(function: Symbol, tokens: Tokens, offset: int) -> list[Symbol]:
    """The variables of `function` that are in scope at `offset`, innermost first."""
    blocks: list[list[Symbol]] = [[]]
    pending: list[Symbol] = []  # a `for` variable, which belongs to the block that follows
    first, kinds = function.body.start, tokens.kinds
    for at in function.body:
        if kinds[at] not in (";", "{", "}") and not (kinds[at] == "(" and kinds[at - 1] == "for"):
            continue
        if tokens.starts[first] > offset:
            break
        head = Head(function.source.text, tokens, first, at)
        found = declare(head, function, "alias" if head.keyword == "using" else "variable")
        (pending if kinds[first - 2] == "for" else blocks[-1]).extend(
            each for each in found if each.offset <= offset
        )
        first = at + 1
        if tokens.starts[at] >= offset:
            break
        if kinds[at] == "{":
            blocks.append(pending)
            pending = []
        elif kinds[at] == "}" and len(blocks) > 1:
            blocks.pop()
    return [symbol for block in [pending, *reversed(blocks)] for symbol in reversed(block)]
