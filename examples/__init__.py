"""Patches, modules and device plugins that ship with the instrument."""
