"""A Pygments lexer for Cmajor."""

# Pygments' own `bygroups` has no types, and its lexers are configured by mutable class attributes.
# mypy: allow-untyped-calls
# ruff: noqa: RUF012

from __future__ import annotations

from pygments.lexer import RegexLexer, bygroups, include, words
from pygments.token import Comment, Keyword, Name, Number, Operator, Punctuation, String, Text, Whitespace

from ...lang.cmajor.assist.heads import TYPE_KEYWORDS
from ...lang.cmajor.syntax.lexer import KEYWORDS

_BUILT_IN = ("advance", "console", "pi", "twoPi", "inf", "nan", "static_assert", "std", "this")


class CmajorLexer(RegexLexer):
    name = "Cmajor"
    aliases = ["cmajor"]
    filenames = ["*.cmajor"]

    tokens = {
        "root": [
            (r"\[\[", Name.Decorator, "annotation"),
            # An annotation carried over from the line above, for an editor that lexes line by line.
            (r"(^|,)(\s*)(\w+)(?=\s*:\s*[-\"\d])", bygroups(Punctuation, Whitespace, Name.Decorator)),
            include("code"),
        ],
        "annotation": [
            (r"\]\]", Name.Decorator, "#pop"),
            (r"(?<![:\w])(?!true|false)[A-Za-z]\w*(?=\s*(?::(?!:)|,|\]\]))", Name.Decorator),
            (r";", Punctuation, "#pop"),
            include("code"),
        ],
        "code": [
            (r"\s+", Whitespace),
            (r"//.*", Comment.Single),
            (r"/\*(?s:.*?)(?:\*/|\Z)", Comment.Multiline),
            (r""""(?:[^"\\\n]|\\.)*"?|'(?:[^'\\\n]|\\.)*'?""", String),
            (r"0[xXbB]\w*|(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?\w*", Number),
            (r"(?:true|false)\b", Keyword.Constant),
            (r"(processor)(\.)(\w+)", bygroups(Name.Builtin, Punctuation, Name.Builtin)),
            (r"(input|output)(\s+)(stream|value)\b", bygroups(Keyword, Whitespace, Keyword)),
            (words(sorted(TYPE_KEYWORDS), suffix=r"\b"), Keyword.Type),
            (r"(?:wrap|clamp)(?=\s*<)", Keyword.Type),
            (words(sorted(KEYWORDS), suffix=r"\b"), Keyword),
            (words(_BUILT_IN, suffix=r"\b"), Name.Builtin),
            (r"[A-Z]\w*", Name.Class),
            (r"[a-z]\w*(?=\s*\()", Name.Function),
            (r"\w+", Name),
            (r"<-|->", Keyword.Pseudo),
            (r"[-+*/%&|^~!<>=?]", Operator),
            (r"[:;,.(){}\[\]]", Punctuation),
            (r".", Text),
        ],
    }
