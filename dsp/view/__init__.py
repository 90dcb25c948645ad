"""Serves a patch's web view to a browser on this machine."""
