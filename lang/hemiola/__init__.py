"""Hemiola device plugins: the model, and values to MIDI bytes and back.

>>> plugin = parse_plugin(text)
>>> Device(plugin).set("volume", 3)
[b'\\xb0\\x07&']
"""

from .device import Device
from .model import Plugin
from .reading import PluginError, parse_plugin
from .templates import EncodeError

__all__ = ["Device", "EncodeError", "Plugin", "PluginError", "parse_plugin"]
