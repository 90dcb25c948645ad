"""Runs `.cmajtest` files."""
