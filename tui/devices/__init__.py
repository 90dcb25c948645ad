"""A tab for each Hemiola device, the MIDI tab, and MIDI learn."""
