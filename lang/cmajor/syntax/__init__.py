"""Source text to an immutable syntax tree."""
