"""Hemiola devices in a session: finding their plugins, and keeping each connected to its ports."""
