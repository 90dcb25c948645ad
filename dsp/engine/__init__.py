"""The real-time runtime of `csrc/runtime`, as Python sees it. It needs no session."""
