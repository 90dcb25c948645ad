"""What a script may use. Past any of these it is stopped, and the sound goes on."""

# CPU time in one turn. Loading Pro54's 700 kB of presets takes a small part of a second.
WORKER_SECONDS = 5.0
# A transformer may be a whole compiler. Other hosts allow it as long.
TRANSFORMER_SECONDS = 30.0

# Of its whole process. Audio data is the hungriest use, since each frame is an array.
MEMORY_BYTES = 512 * 1024 * 1024

# What one turn may send.
MAX_BYTES_PER_TURN = 64 * 1024 * 1024
MAX_MESSAGES_PER_TURN = 50_000

# Console text past this is dropped until the next turn.
MAX_PRINTED_PER_TURN = 64 * 1024
