/* Reads slightly fast or slow to hold the buffer at its delay, which takes up the drift between the
   two clocks. The delay grows each time the buffer runs dry, and shrinks again while it does not. */

#define FADE_SECONDS 0.003
#define AVERAGE_SECONDS 2.0      /* long enough that jitter does not bend the pitch */
#define CORRECTION_SECONDS 20.0  /* an error of 1 ms changes the speed by 50 parts in a million */
#define MOST_CORRECTION 0.002    /* 3.5 cents, and twenty times a sound card's usual drift */
#define SKIP_SECONDS 0.1         /* this far over the delay, as after a stall, it jumps ahead */
#define DELAY_GROWTH 1.5
#define DELAY_DECAY 0.9
#define CALM_SECONDS 30.0

/* [any] */
static double limited (double value, double least, double most)
{
    return value < least ? least : value > most ? most : value;
}

void cmaj_playout_write (cmaj_playout* playout, const float* samples, long long frames)
{
    long long written = playout->written, i;

    frames = smaller (frames, CMAJ_PLAYOUT_FRAMES - (written - shared_read (&playout->taken)));

    /* The samples come from another machine, and go straight to someone's ears. */
    for (i = 0; i < 2 * frames; ++i)
        playout->ring[(2 * written + i) & (2 * CMAJ_PLAYOUT_FRAMES - 1)] = IS_FINITE (samples[i]) ? (float) limited (samples[i], -1, 1) : 0;

    shared_write (&playout->written, written + frames);
}

/* [audio] The frame that lies `fraction` past the middle of the taps that start at `first`. */
static void interpolate (const cmaj_playout* playout, long long first, float* frame)
{
    double phase = playout->fraction * CMAJ_PLAYOUT_PHASES;
    const float* row = playout->kernel + (int) phase * CMAJ_PLAYOUT_TAPS;
    float between = (float) (phase - (int) phase);
    int tap;

    for (tap = 0; tap < CMAJ_PLAYOUT_TAPS; ++tap)
    {
        const float* source = playout->ring + 2 * ((first + tap) & (CMAJ_PLAYOUT_FRAMES - 1));
        float weight = row[tap] + between * (row[tap + CMAJ_PLAYOUT_TAPS] - row[tap]);

        frame[0] += weight * source[0];
        frame[1] += weight * source[1];
    }
}

/* [audio] Source frames for each output frame, over a block that lasts `seconds`. */
static double steer (cmaj_playout* playout, double waiting, double seconds)
{
    if ((playout->calm_seconds += seconds) > CALM_SECONDS)
    {
        playout->calm_seconds = 0;
        playout->delay *= DELAY_DECAY;
    }

    playout->delay = limited (playout->delay, playout->least_delay, playout->most_delay);
    playout->average += (waiting - playout->average) * limited (seconds / AVERAGE_SECONDS, 0, 1);

    return playout->source_rate / playout->output_rate
             * (1 + limited ((playout->average - playout->delay) / CORRECTION_SECONDS, -MOST_CORRECTION, MOST_CORRECTION));
}

void cmaj_playout_read (cmaj_playout* playout, float* output, int frames)
{
    long long written = shared_read (&playout->written), taken = playout->taken;
    double rate = playout->source_rate, seconds = frames / playout->output_rate;
    /* What will be left after this block, so that the delay is a margin at any block size. */
    double waiting = (written - taken) / rate - seconds;
    double speed = steer (playout, waiting, seconds), fade = 1 / (FADE_SECONDS * playout->output_rate);
    /* The fade out has to end before the samples do. */
    long long reserve = CMAJ_PLAYOUT_TAPS + (long long) (1.5 * FADE_SECONDS * rate);
    int is_far_behind = waiting > 2 * playout->delay + SKIP_SECONDS, i;

    if (! playout->is_playing && playout->gain == 0 && waiting >= playout->delay)
    {
        taken = written - (long long) ((playout->delay + seconds) * rate);
        playout->average = playout->delay;
        playout->is_playing = 1;
    }
    else if (is_far_behind)
    {
        playout->is_playing = 0;
    }

    for (i = 0; i < frames; ++i)
    {
        float frame[2] = { 0, 0 };

        if (playout->is_playing && written - taken < reserve)
        {
            playout->is_playing = 0;
            playout->calm_seconds = 0;
            playout->delay *= DELAY_GROWTH;
            shared_add (&playout->dropouts, 1);
        }

        playout->gain = limited (playout->gain + (playout->is_playing ? fade : -fade), 0, 1);

        if (playout->gain > 0)
        {
            interpolate (playout, taken, frame);
            playout->fraction += speed;
            taken += (long long) playout->fraction;
            playout->fraction -= (long long) playout->fraction;
        }

        if (playout->outputs == 1)
            frame[0] = (frame[0] + frame[1]) / 2;
        else
            output[2 * i + 1] = (float) (playout->gain * frame[1]);

        output[playout->outputs * i] = (float) (playout->gain * frame[0]);
    }

    shared_write (&playout->taken, taken);
}

int cmaj_playout_callback (const void* input, void* output, unsigned long frames, const void* time,
                           unsigned long flags, void* user)
{
    (void) input; (void) time; (void) flags;
    cmaj_playout_read (user, output, (int) frames);
    return 0; /* paContinue */
}
