"""C text to loaded code: toolchains, the cache of what they built, and cffi."""
