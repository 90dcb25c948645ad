/* The interface between a host and one compiled Cmajor program.

   A program has no globals: everything lives in one state block, which the host allocates, zeroed,
   `CMAJ_STATE_ALIGNMENT`-aligned and as large as the program's description says. Endpoint numbers,
   type numbers and the wire layout of values are given in lang/cmajor/description.py.

   [owner] marks a call for whichever single thread owns the state at the time. None of them
   allocates, locks or blocks. No system header is included, since TinyCC has none. */
#ifndef CMAJ_PROGRAM_H
#define CMAJ_PROGRAM_H

#define CMAJ_STATE_ALIGNMENT 64

#ifndef CMAJ_API
#define CMAJ_API
#endif

typedef struct cmaj_host
{
    void* user;

    /* [owner] An event left the main processor, `frame` frames into the block (0 outside
       cmaj_process). `data` lives until the call returns. May be null. */
    void (*output_event) (void* user, int endpoint, int type, int frame, const void* data);

    /* One value in wire layout for each external. They must outlive the state. */
    const void* const* externals;

    /* One function for each `external` function. */
    void (*const* natives) (void);

    /* Any thread sets this to stop a runaway loop: the running call then returns soon, and the
       state is no longer fit to play. */
    volatile int interrupt;

    /* Set by an interrupted program: 1 + the number of the loop that it was in. */
    int stopped_at;
} cmaj_host;

/* [owner] Runs initialisers and init() on zeroed state. */
CMAJ_API void cmaj_init (void* state, cmaj_host* host, double frequency, int session);

/* [owner] Runs the handlers for one input event. `data` is unused for a void event. */
CMAJ_API void cmaj_send_event (void* state, cmaj_host* host, int endpoint, int type, const void* data);

/* [owner] Sets an input value. Only a scalar float ramps; other types change at once. */
CMAJ_API void cmaj_set_value (void* state, int endpoint, const void* data, int ramp_frames);

/* [owner] Copies out an output value as it stood at the end of the last block. */
CMAJ_API void cmaj_get_value (const void* state, int endpoint, void* data);

/* [owner] Renders any number of frames. `streams` is indexed by endpoint number. Each stream
   endpoint has its own buffer of `frames` values, which is read or overwritten; other entries are
   unused. The result does not depend on how frames are divided into calls. */
CMAJ_API void cmaj_process (void* state, cmaj_host* host, void* const* streams, int frames);

#endif
