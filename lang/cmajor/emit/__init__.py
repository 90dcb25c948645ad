"""Lowered units to C, and to the description that a host needs to run it."""
