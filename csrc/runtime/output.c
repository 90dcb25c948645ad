/* The last stage of a live engine: the limiter, and the copy for meters, recordings and listeners. */

#define LIMITER_RELEASE_SECONDS 0.1

/* Less gain reduction than this is none, so that a quiet signal is again untouched to the last bit. */
#define LIMITER_AT_REST 1e-5

/* [audio] It has no look-ahead, which would delay every note, so its attack is instant. */
static void limit (cmaj_engine* engine, float* output, int frames)
{
    double release = 1 - 1 / (LIMITER_RELEASE_SECONDS * engine->rate);
    double reduction = engine->reduction; /* 1 / gain - 1 */
    int was_over = 0;
    float* frame;

    for (frame = output; frame < output + 2 * frames; frame += 2)
    {
        double peak;

        /* Each slot is finite, but their sum need not be. */
        if (! IS_FINITE (frame[0]) || ! IS_FINITE (frame[1]))
            frame[0] = frame[1] = 0;

        if (engine->bypasses_limiter)
            continue;

        peak = magnitude (frame[0]) > magnitude (frame[1]) ? magnitude (frame[0]) : magnitude (frame[1]);
        was_over |= peak > 1;

        /* One wild sample must not hold the music down for seconds: recovery starts from -40 dB. */
        reduction = reduction > 100 ? 100 : reduction < LIMITER_AT_REST ? 0 : reduction * release;

        if (peak - 1 > reduction)
            reduction = peak - 1;

        if (reduction > 0)
        {
            frame[0] = (float) (frame[0] / (1 + reduction));
            frame[1] = (float) (frame[1] / (1 + reduction));
        }
    }

    engine->reduction = reduction;

    if (was_over)
        shared_add (&engine->gauges.limited_blocks, 1);
}

/* [audio] Each piece of the tap is its first frame, its frame count, then the samples. */
static void finish_output (cmaj_engine* engine, float* output, int frames)
{
    long long head[2] = { engine->frame, frames };

    limit (engine, output, frames);
    queue_write (&engine->tap, head, sizeof head, output, sizeof (float) * 2 * frames, 0);
}
