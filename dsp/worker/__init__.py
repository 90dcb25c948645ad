"""Runs a patch's JavaScript, its worker or its source transformer, in a process of its own."""
