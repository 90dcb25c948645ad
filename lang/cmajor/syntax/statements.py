"""Parses statements, and the declarations that both blocks and modules can hold."""

from __future__ import annotations

from typing import Literal

from ..limits import MAX_CHAIN_LENGTH
from ..source import Span
from . import lexer, tree
from .cursor import Cursor, syntax_error
from .expressions import (
    ASSIGNMENTS,
    annotation,
    expression,
    literal,
    module_path,
    postfix,
    ternary,
    type_expression,
)

_LOOPS = ("loop", "while", "for")
_PREFIXES = frozenset(("-", "!", "~", "++", "--"))


def block(cursor: Cursor, label: tree.Name | None = None) -> tree.Block:
    """block = "{" {statement} "}" """
    span = cursor.span()
    statements = cursor.braced(_statement)
    for statement in statements[1:]:
        if isinstance(statement, tree.ForwardBranch):
            raise syntax_error(statement.span, "forward_branch must be the first statement of its block")
    return tree.Block(span, tuple(statements), label)


def _body(cursor: Cursor) -> tree.Block:
    """The statement under an `if` or a loop, which is a scope even without braces."""
    return block(cursor) if cursor.kind == "{" else tree.Block(cursor.span(), tuple(_statement(cursor)))


def _statement(cursor: Cursor) -> list[tree.Statement]:
    cursor.enter()
    kind = cursor.kind
    statements: list[tree.Statement]
    if kind == "if":
        statements = [_if(cursor)]
    elif kind == "{" or kind in _LOOPS:
        statements = [_labelled(cursor, None)]
    elif kind == lexer.NAME and cursor.peek() == ":":
        label = cursor.name()
        cursor.skip()
        statements = [_labelled(cursor, label)]
    else:
        statements = _plain_statement(cursor)
        cursor.expect(";")
    cursor.depth -= 1
    return statements


def _plain_statement(cursor: Cursor) -> list[tree.Statement]:
    """A statement that ends with `;`, up to that."""
    kind = cursor.kind
    if kind == ";":
        return []
    if kind == "return":
        span = cursor.take()
        return [tree.Return(span, None if cursor.kind == ";" else expression(cursor))]
    if kind == "break" or kind == "continue":
        return [tree.Jump(cursor.take(), kind, cursor.name() if cursor.kind == lexer.NAME else None)]
    if kind == "using" or kind == "namespace":
        cursor.skip()
        return [*aliases(cursor, "using" if kind == "using" else "namespace")]
    if kind == "forward_branch":
        return [_forward_branch(cursor)]
    if kind == "external":
        raise cursor.error("an external cannot be declared inside a function")
    if at_static_assert(cursor):
        return [static_assert(cursor)]
    return _declaration_or_simple(cursor)


def _declaration_or_simple(cursor: Cursor) -> list[tree.Statement]:
    """It is a declaration if a name follows its first operand, which is then a type."""
    kind = cursor.kind
    if kind == "let" or kind == "var":
        return [*inferred_variables(cursor)]
    if kind in _PREFIXES:
        return [_simple(cursor, None)]
    first = type_expression(cursor) if kind == "const" else postfix(cursor, "a statement")
    if cursor.kind == "&" and cursor.peek() == lexer.NAME and cursor.peek(2) in ("=", ";", ",", ")"):
        cursor.skip()
        first = tree.ReferenceType(first.span, first)
    if cursor.kind == lexer.NAME:
        return [*variables(cursor, first)]
    if isinstance(first, tree.TypeKeyword) and cursor.kind in lexer.KEYWORDS:
        cursor.name("a variable name")
    return [_simple(cursor, first)]


def _simple(cursor: Cursor, first: tree.Expr | None) -> tree.Statement:
    """simple = expr [assignment-operator expr | "<-" expr {"<-" expr}]"""
    target = ternary(cursor, first)
    if cursor.kind in ASSIGNMENTS:
        operator = cursor.kind[:-1]
        return tree.Assignment(cursor.take(), operator, target, expression(cursor))
    if cursor.kind == "<-":
        span, values = cursor.span(), []
        while cursor.accept("<-"):
            values.append(ternary(cursor))
        return tree.Write(span, target, tuple(values))
    if cursor.kind == "->":
        raise cursor.error("'->' only joins endpoints in a connection", "to write to an endpoint, use '<-'")
    if isinstance(target, tree.Literal | tree.TypeKeyword):
        raise syntax_error(target.span, "expected a statement")
    return tree.ExpressionStatement(target.span, target)


def _if(cursor: Cursor) -> tree.If:
    """if = "if" ["const"] "(" expr ")" statement ["else" statement]

    A run of `else if` is read in a loop, so it does not count as nesting.
    """
    branches: list[tuple[Span, bool, tree.Expr, tree.Block]] = []
    otherwise = None
    while cursor.kind == "if":
        if len(branches) == MAX_CHAIN_LENGTH:
            raise cursor.error(f"an 'if' can have at most {MAX_CHAIN_LENGTH} 'else if' branches")
        span = cursor.take()
        branches.append((span, cursor.accept("const"), condition(cursor), _body(cursor)))
        if not cursor.accept("else"):
            break
    else:
        otherwise = _body(cursor)
    for span, is_const, test, then in reversed(branches):
        statement = tree.If(span, is_const, test, then, otherwise)
        otherwise = tree.Block(span, (statement,))
    return statement


def condition(cursor: Cursor) -> tree.Expr:
    cursor.expect("(")
    value = expression(cursor)
    cursor.expect(")")
    return value


def _labelled(cursor: Cursor, label: tree.Name | None) -> tree.Statement:
    """block | "loop" ["(" expr ")"] statement | "while" "(" expr ")" statement | for"""
    if cursor.kind == "{":
        return block(cursor, label)
    if cursor.kind == "for":
        return _for(cursor, label)
    if cursor.kind == "while":
        return tree.For(cursor.take(), label, (), condition(cursor), None, _body(cursor))
    if cursor.kind != "loop":
        raise cursor.unexpected("a loop or a block after the label")
    span = cursor.take()
    count = condition(cursor) if cursor.kind == "(" else None
    if cursor.kind == ";" and not count:
        raise cursor.unexpected("the body of the loop")
    return tree.Loop(span, label, count, _body(cursor))


def _for(cursor: Cursor, label: tree.Name | None) -> tree.Statement:
    """for = "for" "(" (variable | [variables | simple] ";" [expr] ";" [simple]) ")" statement"""
    span = cursor.take()
    cursor.expect("(")
    start = [] if cursor.kind == ";" else _declaration_or_simple(cursor)
    if cursor.kind == ")":
        variable = start[0]
        if len(start) > 1 or not isinstance(variable, tree.Variable):
            raise cursor.error("a 'for' over a range declares exactly one variable")
        cursor.skip()
        return tree.ForRange(span, label, variable, _body(cursor))
    cursor.expect(";")
    test = None if cursor.kind == ";" else expression(cursor)
    cursor.expect(";")
    step = None if cursor.kind == ")" else _simple(cursor, None)
    cursor.expect(")")
    return tree.For(span, label, tuple(start), test, step, _body(cursor))


def _forward_branch(cursor: Cursor) -> tree.ForwardBranch:
    """forward-branch = "forward_branch" "(" expr ")" "->" "(" [id {"," id}] ")" """
    span = cursor.take()
    selector = condition(cursor)
    cursor.expect("->")
    return tree.ForwardBranch(span, selector, cursor.bracketed(Cursor.name))


def variables(cursor: Cursor, type_: tree.Expr, is_external: bool = False) -> list[tree.Variable]:
    """variables = type id ["=" expr] [annotation] {"," id ["=" expr] [annotation]}"""

    def variable(cursor: Cursor) -> tree.Variable:
        name = cursor.plain_name("a variable name")
        reject_size_after_name(cursor, name)
        if is_external and cursor.kind == "=":
            raise cursor.error("an external cannot have an initialiser", "use [[ default: value ]]")
        value = expression(cursor) if cursor.accept("=") else None
        return tree.Variable(name.span, name.text, type_, value, False, is_external, annotation(cursor))

    return cursor.separated(variable)


def reject_size_after_name(cursor: Cursor, name: tree.Name) -> None:
    if cursor.kind == "[":
        size = cursor.texts[cursor.position + 1] if cursor.peek(2) == "]" else "n"
        hint = f"'T {name.text}[{size}]' is written 'T[{size}] {name.text}'"
        raise cursor.error("an array's size goes after its type, not after its name", hint)


def inferred_variables(cursor: Cursor) -> list[tree.Variable]:
    """("let" | "var") id "=" expr {"," id "=" expr}"""
    is_let = cursor.kind == "let"
    cursor.skip()

    def variable(cursor: Cursor) -> tree.Variable:
        name = cursor.plain_name("a variable name")
        cursor.expect("=")
        return tree.Variable(name.span, name.text, None, expression(cursor), is_let)

    return cursor.separated(variable)


def aliases(cursor: Cursor, kind: Literal["using", "namespace", "processor"]) -> list[tree.Alias]:
    """id "=" (type | path) {"," id "=" (type | path)}, after the keyword"""

    def alias(cursor: Cursor) -> tree.Alias:
        name = cursor.plain_name()
        cursor.expect("=")
        target = expression(cursor) if kind == "using" else module_path(cursor, f"the name of a {kind}")
        return tree.Alias(name.span, name.text, kind, target)

    return cursor.separated(alias)


def at_static_assert(cursor: Cursor) -> bool:
    return cursor.text == "static_assert" and cursor.peek() == "("


def static_assert(cursor: Cursor) -> tree.StaticAssert:
    """static-assert = "static_assert" "(" expr ["," string] ")" """
    span = cursor.take()
    cursor.expect("(")
    test = expression(cursor)
    message = ""
    if cursor.accept(","):
        if cursor.kind != lexer.STRING:
            raise cursor.unexpected("a message in quotes")
        message = str(literal(cursor).value)
    cursor.expect(")")
    return tree.StaticAssert(span, test, message)
