"""C sources: the real-time runtime, the maths headers and the export wrappers."""
