"""One file per colour theme."""
