"""Text to tokens, with one regular expression.

The lexer never fails. What it cannot read becomes a token of kind `BAD`, and numbers and strings
keep their spelling; the parser reports either when it gets there.
"""

from __future__ import annotations

import re
from dataclasses import dataclass

from ..limits import MAX_IDENTIFIER_LENGTH

# A keyword's or an operator's kind is its own text. These kinds can be neither.
NAME = "<name>"
NUMBER = "<number>"
STRING = "<string>"
BAD = "<bad>"
END = "<end>"

KEYWORDS = frozenset(
    {
        *("bool", "complex", "complex32", "complex64", "float", "float32", "float64"),
        *("int", "int32", "int64", "string", "void", "true", "false"),
        *("break", "continue", "else", "for", "forward_branch", "if", "loop", "return", "while"),
        *("connection", "const", "enum", "event", "external", "graph", "input", "let"),
        *("namespace", "node", "output", "processor", "struct", "using", "var"),
        *("case", "catch", "class", "default", "do", "double", "fixed", "import", "operator"),
        *("private", "public", "switch", "throw", "try"),
    }
)

TRIVIA = r"(?:\s++|//[^\r\n]*+|/\*(?s:.*?)\*/)*+"
STRING_LITERAL = r"""(?s:"(?:[^"\\]++|\\.)*+"|'(?:[^'\\]++|\\.)*+')"""

_TOKEN = re.compile(
    TRIVIA + rf"(?:([A-Za-z]\w{{0,{MAX_IDENTIFIER_LENGTH - 1}}}+(?!\w))"
    r"|(-?0[xXbB]\w*|(?:-?\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?\w*)"
    r"|(>>>=?|(?:<<|>>|&&|\|\|)=?|\+\+|--|\*\*|<-|->|::|\[\[|/(?!\*)=?|[-+*%&|^<>=!]=?|[~?:;,.(){}\[\]])"
    rf"|({STRING_LITERAL})"
    r"""|(\w+|(?s:["'].*|/\*.*|.))"""
    r"|\Z)",
    re.ASCII,
)
_KIND_OF_GROUP = (END, NAME, NUMBER, "", STRING, BAD)


@dataclass(frozen=True, slots=True)
class Tokens:
    """Three parallel lists, which end with an `END` token."""

    kinds: list[str]
    texts: list[str]
    starts: list[int]


def tokenise(text: str) -> Tokens:
    kinds, texts, starts = [], [], []
    for match in _TOKEN.finditer(text):
        group = match.lastindex
        if group is None:
            break
        token = match[group]
        kinds.append(token if group == 3 or (group == 1 and token in KEYWORDS) else _KIND_OF_GROUP[group])
        texts.append(token)
        starts.append(match.start(group))
    return Tokens([*kinds, END], [*texts, ""], [*starts, len(text)])


def describe_bad_token(text: str) -> str:
    if text[0] in "\"'":
        return "this string is never closed"
    if text.startswith("/*"):
        return "this comment is never closed"
    if text[0] == "_":
        return "a name cannot begin with an underscore"
    if len(text) > MAX_IDENTIFIER_LENGTH:
        return f"a name can have at most {MAX_IDENTIFIER_LENGTH} characters"
    return f"the character '{text}' (U+{ord(text[0]):04X}) can only appear in a string or comment"
