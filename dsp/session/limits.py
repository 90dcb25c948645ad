"""The ranges of a session's settings. The command line needs them without loading the protocol."""

# A patch is compiled for at most this rate, as `processor.maxFrequency`.
MIN_RATE, MAX_RATE = 8000, 192000
MIN_BLOCK_SIZE, MAX_BLOCK_SIZE = 16, 4096
