"""MIDI ports, and what the patch hears from them and says to them."""
