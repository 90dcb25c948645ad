"""Syntax tree to typed IR: names, types, constants and specialisation, on demand."""
