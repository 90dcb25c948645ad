/* The jitter buffer of `cmaj-tui listen`: stereo audio arrives in bursts on one clock, and leaves
   evenly on another. */
#ifndef CMAJ_PLAYOUT_H
#define CMAJ_PLAYOUT_H

#define CMAJ_PLAYOUT_FRAMES 262144 /* a power of 2; over a second at 192 kHz */
#define CMAJ_PLAYOUT_TAPS 32
#define CMAJ_PLAYOUT_PHASES 256

typedef struct cmaj_playout
{
    /* Set by the host before any call. */
    float* ring;         /* CMAJ_PLAYOUT_FRAMES stereo frames */
    const float* kernel; /* CMAJ_PLAYOUT_PHASES + 1 rows of CMAJ_PLAYOUT_TAPS */
    double source_rate, output_rate;
    double least_delay, most_delay; /* seconds */
    int outputs;                    /* 1 or 2 */

    long long written, taken; /* totals in frames; each has one writer */
    long long dropouts;       /* [any] how often it ran dry */

    /* [audio] */
    double fraction, gain, delay, average, calm_seconds;
    int is_playing;
} cmaj_playout;

/* [one other thread] What does not fit is dropped. */
void cmaj_playout_write (cmaj_playout* playout, const float* samples, long long frames);

/* [audio] */
void cmaj_playout_read (cmaj_playout* playout, float* output, int frames);

/* [audio] A PaStreamCallback for interleaved float32. `user` is a cmaj_playout. */
int cmaj_playout_callback (const void* input, void* output, unsigned long frames, const void* time,
                           unsigned long flags, void* user);

#endif
