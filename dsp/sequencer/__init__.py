"""Plays RMT modules: live on the session's transport, offline, and as MIDI."""
