/* What calls a live engine's block function: PortAudio, or a loop of our own. */
#ifndef CMAJ_DRIVERS_H
#define CMAJ_DRIVERS_H

typedef struct cmaj_device
{
    cmaj_engine* engine;
    int inputs, outputs; /* 0, 1 or 2 */
    char* stack_top;     /* JACK gives its threads 512 kB of stack, and a program may use 5 MB */
} cmaj_device;

/* [audio] A PaStreamCallback for interleaved float32. `user` is a cmaj_device. */
int cmaj_device_callback (const void* input, void* output, unsigned long frames, const void* time,
                          unsigned long flags, void* user);

typedef struct cmaj_clock
{
    cmaj_engine* engine;
    float* block;         /* `block_size` stereo frames */
    int descriptor;       /* where blocks are written, or -1 */
    int keeps_time;       /* else the reader sets the pace */
    long long must_stop;  /* [any] */
} cmaj_clock;

/* Makes the calling thread the audio thread until `must_stop`. Returns 0 if the reader went away. */
int cmaj_clock_run (cmaj_clock* clock);

#endif
