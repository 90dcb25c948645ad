"""Draws the screen's cells as SVG.

Textual's own export fetches a font, and leaves gaps in lines and bars when it cannot. Here those are
drawn as shapes, as a good terminal draws them, and each letter is pinned to its cell.
"""

import itertools
from xml.sax.saxutils import escape

W, H, MARGIN = 9, 19, 10
FONTS = "'DejaVu Sans Mono',Menlo,Consolas,monospace"

# Each is a path through a cell whose top left corner is the pen's position.
_LEFT, _RIGHT, _UP, _DOWN = f"m0 {H / 2}", f"m{W} {H / 2}", f"m{W / 2} 0", f"m{W / 2} {H}"
_LINES = {
    "─": f"{_LEFT}h{W}",
    "━": f"{_LEFT}h{W}m0 1h-{W}m0 -2h{W}",
    "│": f"{_UP}v{H}",
    "╭": f"{_DOWN}v-{H / 2 - W / 2}q0 -{W / 2} {W / 2} -{W / 2}",
    "╮": f"{_DOWN}v-{H / 2 - W / 2}q0 -{W / 2} -{W / 2} -{W / 2}",
    "╰": f"{_UP}v{H / 2 - W / 2}q0 {W / 2} {W / 2} {W / 2}",
    "╯": f"{_UP}v{H / 2 - W / 2}q0 {W / 2} -{W / 2} {W / 2}",
    "├": f"{_UP}v{H}m0 -{H / 2}h{W / 2}",
    "┤": f"{_UP}v{H}m0 -{H / 2}h-{W / 2}",
    "┴": f"{_LEFT}h{W}m-{W / 2} 0v-{H / 2}",
    "┼": f"{_LEFT}h{W}m-{W / 2} -{H / 2}v{H}",
}
_EIGHTHS = "▁▂▃▄▅▆▇█"
_BRAILLE_DOTS = [(0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (1, 2), (0, 3), (1, 3)]


def to_svg(strips, background):
    width, height = strips[0].cell_length * W + 2 * MARGIN, len(strips) * H + 2 * MARGIN
    behind, ahead = [], []
    for row, strip in enumerate(strips):
        x, y = MARGIN, MARGIN + row * H
        for style, run in itertools.groupby(strip, lambda segment: segment.style):
            text = "".join(segment.text for segment in run)
            ink, paper = _hex(style and style.color, "#cccccc"), _hex(style and style.bgcolor, background)
            if style and style.reverse:
                ink, paper = paper, ink
            if paper != background:
                behind.append(f'<rect x="{x}" y="{y}" width="{len(text) * W}" height="{H}" fill="{paper}"/>')
            ahead += _run(text, x, y, ink, style)
            x += len(text) * W
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}"',
            f'font-family="{FONTS}" font-size="14.95">',
            f'<rect width="{width}" height="{height}" rx="8" fill="{background}"/>',
            '<g shape-rendering="crispEdges">',
            *behind,
            "</g>",
            *ahead,
            "</svg>\n",
        ]
    )


def _hex(colour, default):
    return default if not colour or colour.is_default else colour.get_truecolor().hex


def _run(text, left, y, ink, style):
    lines, fills, dots, letters = "", "", "", ""
    for is_plain, cells in itertools.groupby(enumerate(text), lambda cell: "!" <= cell[1] <= "~"):
        cells = [(left + column * W, character) for column, character in cells]
        if is_plain:
            letters += f'<tspan x="{cells[0][0]}">{escape("".join(each for _, each in cells))}</tspan>'
            continue
        for x, character in cells:
            if character in _LINES:
                lines += f"M{x} {y}{_LINES[character]}"
            elif character in _EIGHTHS:
                fills += f"M{x} {y + H}v-{(_EIGHTHS.index(character) + 1) * H / 8}h{W}V{y + H}z"
            elif character in "▐▕":
                fills += f"M{x + W} {y}v{H}h-{W / (2 if character == '▐' else 8)}V{y}z"
            elif "⠀" <= character <= "⣿":
                lit = [dot for bit, dot in enumerate(_BRAILLE_DOTS) if ord(character) >> bit & 1]
                dots += "".join(f"M{x + (i + 0.5) * W / 2} {y + (j + 0.5) * H / 4}h.01" for i, j in lit)
            elif character != " ":
                letters += f'<tspan x="{x}">{escape(character)}</tspan>'
    if style and style.underline:
        lines += f"M{left} {y + H - 1.5}h{len(text) * W}"
    face = (' font-weight="bold"' if style and style.bold else "") + (
        ' font-style="italic"' if style and style.italic else ""
    )
    shapes = [
        lines and f'<path d="{lines}" fill="none" stroke="{ink}"/>',
        fills and f'<path d="{fills}" fill="{ink}" shape-rendering="crispEdges"/>',
        dots and f'<path d="{dots}" stroke="{ink}" stroke-width="2.8" stroke-linecap="round"/>',
        letters and f'<text y="{y + 14.5}" fill="{ink}"{face}>{letters}</text>',
    ]
    return [shape for shape in shapes if shape]
