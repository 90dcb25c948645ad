"""What an editor asks about source text: completions, signatures and definitions.

The text is usually half typed, so this works from tokens. The parser would drop the very declaration
that the cursor is in.
"""
