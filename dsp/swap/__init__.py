"""Decides what a new build inherits from the one that is playing."""
