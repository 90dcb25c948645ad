"""Parses expressions and types, by precedence climbing."""

from __future__ import annotations

from ..ir.types import BOOL, COMPLEX32, FLOAT32, INT32, STRING, Primitive
from ..limits import MAX_CHAIN_LENGTH
from ..problems import CompileError
from ..source import Span
from . import lexer, tree
from .cursor import Cursor, syntax_error
from .literals import LiteralError, number_value, string_value

TYPE_KEYWORDS = {
    **{type_.value: type_ for type_ in Primitive},
    **{"int": INT32, "float": FLOAT32, "complex": COMPLEX32},
}
PROPERTIES = ("frequency", "period", "maxFrequency", "id", "session", "latency")
ASSIGNMENTS = frozenset(
    operator + "=" for operator in ("", "+", "-", "*", "/", "%", "<<", ">>", ">>>", "&", "|", "^", "&&", "||")
)

_LEVELS = ("||", "&&", "|", "^", "&", "== !=", "< <= > >=", "<< >> >>>", "+ -", "* / %")
_PRECEDENCE = {operator: level for level, row in enumerate(_LEVELS, 1) for operator in row.split()}
_SUFFIXES = frozenset((".", "::", "(", "<", "[", "++", "--", "&"))
_AFTER_REFERENCE = frozenset((".", ")", "[", "]", ";", "?", "->", ",", "{", "}"))
_NEVER_IN_A_SIZE = frozenset((";", "{", "}", "=", "<-", "->", lexer.END))
_ENDS_A_SIZE = frozenset((",", "?", ":", "&&", "||", "==", "!=", "<=", ">="))


def expression(cursor: Cursor) -> tree.Expr:
    """An expression in a place where a statement's operators would be a mistake."""
    value = ternary(cursor)
    if cursor.kind in ASSIGNMENTS:
        hint = "did you mean '=='?" if cursor.kind == "=" else ""
        raise cursor.error(f"'{cursor.kind}' is a statement and cannot be part of an expression", hint)
    if cursor.kind == "<-":
        hint = "to compare with a negative number, leave a space: a < -1"
        raise cursor.error("'<-' is a statement and cannot be part of an expression", hint)
    return value


def ternary(cursor: Cursor, first: tree.Expr | None = None) -> tree.Expr:
    """ternary = binary ["?" expr ":" ternary]

    `first` is a leading operand that the caller has already parsed.
    """
    cursor.enter()
    value = _binary(cursor, 1, first)
    if cursor.kind == "?":
        span = cursor.take()
        if_true = expression(cursor)
        cursor.expect(":")
        value = tree.Ternary(span, value, if_true, ternary(cursor))
    cursor.depth -= 1
    return value


def _binary(cursor: Cursor, lowest: int, first: tree.Expr | None = None) -> tree.Expr:
    """binary = unary {operator unary}"""
    left = _power(cursor, first) if first else unary(cursor)
    for _ in range(MAX_CHAIN_LENGTH):
        operator = cursor.kind
        # The lexer gives `a -1` as `a` and `-1`; they are added.
        touches_number = operator == lexer.NUMBER and cursor.text[0] == "-"
        if touches_number:
            operator = "+"
        level = _PRECEDENCE.get(operator, 0)
        if level < lowest:
            return left
        span = cursor.span() if touches_number else cursor.take()
        left = tree.Binary(span, operator, left, _binary(cursor, level + 1))
    raise _chain_too_long(cursor)


def _chain_too_long(cursor: Cursor) -> CompileError:
    return cursor.error(f"an expression can chain at most {MAX_CHAIN_LENGTH} operations")


def unary(cursor: Cursor) -> tree.Expr:
    """unary = ("-" | "!" | "~") unary | (("++" | "--") postfix | qualified-type) ["**" unary]"""
    cursor.enter()
    kind = cursor.kind
    value: tree.Expr
    if kind == "-" or kind == "!" or kind == "~":
        value = tree.Unary(cursor.take(), kind, unary(cursor))
    elif kind == "++" or kind == "--":
        span = cursor.take()
        value = _power(cursor, tree.Step(span, postfix(cursor), 1 if kind == "++" else -1, False))
    else:
        value = _power(cursor, _maybe_const(cursor) if kind == "const" else postfix(cursor))
    cursor.depth -= 1
    return value


def _power(cursor: Cursor, base: tree.Expr) -> tree.Expr:
    return tree.Binary(cursor.take(), "**", base, unary(cursor)) if cursor.kind == "**" else base


def type_expression(cursor: Cursor) -> tree.Expr:
    """type = ["const"] postfix ["&"]"""
    value = _maybe_const(cursor)
    return tree.ReferenceType(value.span, value) if cursor.accept("&") else value


def _maybe_const(cursor: Cursor) -> tree.Expr:
    if cursor.kind != "const":
        return postfix(cursor, "a type")
    span = cursor.take()
    if cursor.kind == "const":
        raise cursor.error("'const' is written twice")
    base = postfix(cursor, "a type", takes_reference=False)
    return _suffixes(cursor, tree.ConstType(span, base), takes_reference=True)


def postfix(cursor: Cursor, wanted: str = "an expression", takes_reference: bool = True) -> tree.Expr:
    """postfix = primary {"." id | "::" id | arguments | "<" size ">" | "[" items "]" | "++" | "--"}"""
    value = _primary(cursor, wanted)
    return _suffixes(cursor, value, takes_reference) if cursor.kind in _SUFFIXES else value


def _suffixes(cursor: Cursor, value: tree.Expr, takes_reference: bool) -> tree.Expr:
    for _ in range(MAX_CHAIN_LENGTH):
        kind = cursor.kind
        if kind == ".":
            value = tree.Dot(cursor.take(), value, cursor.plain_name())
        elif kind == "(":
            value = tree.Call(value.span, value, cursor.bracketed(expression))
        elif kind == "[":
            cursor.skip()
            items = tuple(cursor.separated(_subscript_item))
            cursor.expect("]")
            value = tree.Subscript(items[0].span, value, items)
        elif kind == "::":
            value = tree.Qualified(cursor.take(), value, cursor.name())
        elif kind == "++" or kind == "--":
            return tree.Step(cursor.take(), value, 1 if kind == "++" else -1, True)
        elif kind == "<" and (sized := _size_suffix(cursor, value)):
            value = sized
        elif kind == "&" and takes_reference and cursor.peek() in _AFTER_REFERENCE:
            cursor.skip()
            value = tree.ReferenceType(value.span, value)
        else:
            return value
    raise _chain_too_long(cursor)


def _subscript_item(cursor: Cursor) -> tree.SubscriptItem:
    """item = [expr] [":" [expr]]"""
    span = cursor.span()
    start = None if cursor.kind in (":", "]") else expression(cursor)
    is_range = cursor.accept(":")
    end = expression(cursor) if is_range and cursor.kind not in (",", "]") else None
    return tree.SubscriptItem(span, start, end, is_range)


def _size_suffix(cursor: Cursor, base: tree.Expr) -> tree.Sized | None:
    """A `<` opens a size if a shift-level expression and then a `>` follow it."""
    position, depth = cursor.position, cursor.depth
    if position in cursor.comparisons or not _closing_angle_follows(cursor):
        return None
    span = cursor.take()
    try:
        size = _binary(cursor, _PRECEDENCE["<<"])
    except CompileError:
        cursor.depth = depth
    else:
        if cursor.accept(">"):
            return tree.Sized(span, base, size)
    cursor.comparisons.add(position)
    cursor.move_to(position)
    return None


def _closing_angle_follows(cursor: Cursor) -> bool:
    """A quick look ahead, which spares most comparisons from being parsed twice."""
    kinds, brackets = cursor.kinds, 0
    for position in range(cursor.position + 1, len(kinds)):
        kind = kinds[position]
        if kind == ">" and brackets == 0:
            return True
        brackets += (kind in ("(", "[")) - (kind in (")", "]"))
        if brackets < 0 or kind in _NEVER_IN_A_SIZE or (brackets == 0 and kind in _ENDS_A_SIZE):
            break
    return False


def _primary(cursor: Cursor, wanted: str) -> tree.Expr:
    """primary = literal | ["::"] id | type-keyword | "processor" "." id | "(" [expr {"," expr}] ")" """
    kind = cursor.kind
    if kind == lexer.NAME:
        return cursor.name()
    if kind == lexer.NUMBER or kind == lexer.STRING:
        return literal(cursor)
    if kind == "(":
        return tree.Group(cursor.span(), cursor.bracketed(expression))
    if kind in TYPE_KEYWORDS:
        return tree.TypeKeyword(cursor.take(), TYPE_KEYWORDS[kind])
    if kind == "true" or kind == "false":
        return tree.Literal(cursor.take(), BOOL, kind == "true")
    if kind == "::":
        return tree.Qualified(cursor.take(), None, cursor.name())
    if kind == "processor" and cursor.peek() == ".":
        cursor.move_to(cursor.position + 2)
        name = cursor.name()
        if name.text not in PROPERTIES:
            hint = f"the properties are {', '.join(PROPERTIES)}"
            raise syntax_error(name.span, f"a processor has no property '{name.text}'", hint)
        return tree.Property(name.span, name.text)
    if kind == "double":
        raise cursor.error("there is no type 'double'", "write float64")
    if kind in ("fixed", "switch", "import"):
        raise cursor.error(f"'{kind}' is reserved, but is not part of the language")
    raise cursor.unexpected(wanted)


def literal(cursor: Cursor) -> tree.Literal:
    text, span = cursor.text, cursor.span()
    try:
        type_, value = (STRING, string_value(text)) if cursor.kind == lexer.STRING else number_value(text)
    except LiteralError as error:
        at = Span(span.fragment, span.start + error.offset, span.end)
        raise syntax_error(at, str(error), error.hint) from None
    cursor.skip()
    return tree.Literal(span, type_, value)


def module_path(cursor: Cursor, wanted: str) -> tree.Expr:
    """path = id [arguments] {"::" id [arguments]}"""
    value: tree.Expr = cursor.name(wanted)
    for _ in range(MAX_CHAIN_LENGTH):
        if cursor.kind == "(":
            value = tree.Call(value.span, value, cursor.bracketed(expression))
        if cursor.kind != "::":
            return value
        value = tree.Qualified(cursor.take(), value, cursor.name())
    raise _chain_too_long(cursor)


def annotation(cursor: Cursor) -> tree.Annotation:
    """annotation = "[[" [key [":" expr] {"," key [":" expr]}] "]]" """
    if not cursor.accept("[["):
        return ()
    items = [] if cursor.kind == "]" else cursor.separated(_annotation_item)
    if cursor.kind != "]" or cursor.peek() != "]":
        raise cursor.unexpected("',' or ']]'", "write key: value" if cursor.kind == "=" else "")
    cursor.move_to(cursor.position + 2)
    return tuple(items)


def _annotation_item(cursor: Cursor) -> tuple[tree.Name, tree.Expr | None]:
    if cursor.kind == lexer.STRING:
        text = literal(cursor)
        key = tree.Name(text.span, str(text.value))
    elif cursor.kind in lexer.KEYWORDS:
        word = cursor.text
        key = tree.Name(cursor.take(), word)
    else:
        key = cursor.name("an annotation key")
    return key, expression(cursor) if cursor.accept(":") else None
