"""Checked IR to units: the state and the plain functions that make up each processor or graph.

Lowered code is still IR, in a narrower form. Expressions have no side effects, `advance()` stands
only in a unit's frame function, and a `Read` of any stream or value port is a place.
"""
