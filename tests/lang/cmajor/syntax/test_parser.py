import pytest

from cmaj.lang.cmajor.source import Source
from cmaj.lang.cmajor.syntax import tree
from cmaj.lang.cmajor.syntax.parser import FileParser, parse


def value_of(text):
    parsed = parse(Source("", f"namespace n {{ let x = {text}; }}"))
    assert not parsed.problems
    return parsed.members[0].members[0].value


def shape(node):
    match node:
        case tree.Binary():
            return f"({shape(node.left)} {node.operator} {shape(node.right)})"
        case tree.Unary():
            return f"({node.operator}{shape(node.operand)})"
        case tree.Sized():
            return f"{shape(node.base)}<{shape(node.size)}>"
        case tree.Call():
            return f"{shape(node.callee)}({', '.join(map(shape, node.arguments))})"
        case tree.Subscript():
            return f"{shape(node.base)}[{shape(node.items[0].start)}]"
    return node.text if isinstance(node, tree.Name) else str(node.value)


@pytest.mark.parametrize(
    ("text", "grouped"),
    [
        ("a + b * c << d", "((a + (b * c)) << d)"),
        ("a & b == c", "(a & (b == c))"),
        ("-a ** b ** c", "(-(a ** (b ** c)))"),
        ("a -1 * b", "(a + (-1 * b))"),
        ("T<n + 1> (a)", "T<(n + 1)>(a)"),
        ("a < b && c > d", "((a < b) && (c > d))"),
        ("f (a < b, c > d)", "f((a < b), (c > d))"),
        ("a[b[c]]", "a[b[c]]"),
    ],
)
def test_expressions_group_as_the_language_says(text, grouped):
    assert shape(value_of(text)) == grouped


def test_strings_take_escapes_and_surrogate_pairs():
    assert value_of(r"'a\tb\q\ud83c\udfb5\ud800'").value == "a\tbq🎵\ufffd"


def test_braces_in_strings_and_comments_do_not_cut_a_declaration():
    parsed = parse(Source("", "namespace n { let a = '};'; /* } */ void f() { // }\n } let b = 1 / 2; }"))
    assert not parsed.problems
    assert [member.name for member in parsed.members[0].members] == ["a", "f", "b"]


def test_only_the_edited_declaration_is_parsed_again():
    parser, text = FileParser(), "namespace n { let a = 1;\nlet b = 2;\nlet b = 2; }"
    before = parser.parse(Source("", text)).members[0].members
    after = parser.parse(Source("", text.replace("1", "\n10"))).members[0].members
    assert [old is new for old, new in zip(before, after, strict=True)] == [False, True, True]
    assert [member.span.locate().line for member in after] == [1, 3, 4]
