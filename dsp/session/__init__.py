"""The process that owns the sound, and how clients find it and talk to it."""
