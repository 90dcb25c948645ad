/* The shapes of the tables that describe one patch's endpoints. Each table ends with a spare row. */

typedef struct { int endpoint, is_input, channels, is_double, frame_bytes; } patch_stream; /* not audio: 0 channels */

/* Where each member of a timeline event lies. A size of 0 ends the list. */
typedef struct { int offset, size; } patch_member;
typedef struct { int endpoint, is_event; patch_member members[3]; } patch_timeline_input; /* endpoint -1: none */
