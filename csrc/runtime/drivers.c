/* paInputUnderflow, paInputOverflow, paOutputUnderflow and paOutputOverflow. */
#define PORTAUDIO_XRUN_FLAGS 15

/* The clock catches up after a stall shorter than this, and starts afresh after a longer one. */
#define CLOCK_SLACK (NANOSECONDS / 4)

/* A pipe that polls as writable takes this much without blocking, on every system. */
#define PIPE_BYTES 512
#define PIPE_POLL_MILLISECONDS 50

/* [any] */
static long long duration_of (const cmaj_engine* engine, long long frames)
{
    return (long long) (frames * (NANOSECONDS / engine->rate));
}

/* [audio] A callback may be late but never early, so the estimate falls at once and rises slowly. */
static void follow_clock (cmaj_engine* engine)
{
    long long measured = read_clock (engine->monotonic_clock) - duration_of (engine, engine->frame);
    long long epoch = shared_read (&engine->gauges.epoch);

    if (measured < epoch || measured - epoch > CLOCK_SLACK)
        epoch = measured;

    shared_write (&engine->gauges.epoch, epoch + (measured - epoch) / 64);
}

/* [audio] Load is processor time, so that a busy machine does not get a patch blamed. */
static void play_block (cmaj_engine* engine, const float* input, float* output, int frames)
{
    long long began = read_clock (engine->thread_clock) | 1;

    follow_clock (engine);
    shared_write (&engine->gauges.thread, (long long) pthread_self());
    shared_write (&engine->gauges.block_began, began);
    cmaj_engine_render (engine, input, output, frames);
    shared_write (&engine->gauges.block_began, 0);
    shared_add (&engine->gauges.busy_time, read_clock (engine->thread_clock) - began);
}

/* [audio] For a device with a mono input or output. */
static void play_adapted (const cmaj_device* device, const float* input, float* output, int frames)
{
    float source[2 * CMAJ_MAX_FRAMES], target[2 * CMAJ_MAX_FRAMES];
    int i;

    for (i = 0; input && i < 2 * frames; ++i)
        source[i] = input[device->inputs == 1 ? i / 2 : i];

    play_block (device->engine, input ? source : 0, target, frames);

    for (i = 0; i < device->outputs * frames; ++i)
        output[i] = device->outputs == 1 ? (target[2 * i] + target[2 * i + 1]) / 2 : target[i];
}

typedef struct
{
    const cmaj_device* device;
    const float* input;
    float* output;
    long long frames;
} device_block;

/* [audio] */
static void play_device_block (const device_block* block)
{
    const cmaj_device* device = block->device;
    long long done;

    if (device->inputs != 1 && device->outputs == 2)
        play_block (device->engine, block->input, block->output, (int) block->frames);
    else
        for (done = 0; done < block->frames; done += CMAJ_MAX_FRAMES)
            play_adapted (device, block->input ? block->input + done * device->inputs : 0,
                          block->output + done * device->outputs, (int) smaller (block->frames - done, CMAJ_MAX_FRAMES));
}

int cmaj_device_callback (const void* input, void* output, unsigned long frames, const void* time,
                          unsigned long flags, void* user)
{
    device_block block = { user, input, output, frames };
    cmaj_gauges* gauges = &block.device->engine->gauges;

    (void) time;
    shared_write (&gauges->block_frames, frames);

    if (flags & PORTAUDIO_XRUN_FLAGS)
        shared_add (&gauges->xruns, 1);

    call_on_stack (&block, (void (*) (const void*)) play_device_block, block.device->stack_top);
    return 0; /* paContinue */
}

/* Between blocks. It looks at `must_stop` while it waits, so a reader that stalls cannot hang us. */
static int write_block (cmaj_clock* clock, long long size)
{
    const char* bytes = (const char*) clock->block;

    while (size > 0 && ! shared_read (&clock->must_stop))
    {
        struct cmaj_pollfd pipe = { clock->descriptor, POLL_WRITABLE, 0 };
        long written;

        if (poll (&pipe, 1, PIPE_POLL_MILLISECONDS) <= 0)
            continue;

        if ((written = write (clock->descriptor, bytes, smaller (size, PIPE_BYTES))) < 0)
            return 0;

        bytes += written;
        size -= written;
    }

    return 1;
}

int cmaj_clock_run (cmaj_clock* clock)
{
    cmaj_engine* engine = clock->engine;
    long long start = read_clock (engine->monotonic_clock), frames = 0;

    shared_write (&engine->gauges.block_frames, engine->block_size);

    while (! shared_read (&clock->must_stop))
    {
        long long early = start + duration_of (engine, frames) - read_clock (engine->monotonic_clock);

        if (clock->keeps_time && early > 0)
        {
            struct cmaj_timespec pause = { early / NANOSECONDS, early % NANOSECONDS };
            nanosleep (&pause, 0);
            continue;
        }

        if (clock->keeps_time && early < -CLOCK_SLACK)
        {
            start -= early;
            shared_add (&engine->gauges.xruns, 1);
        }

        play_block (engine, 0, clock->block, engine->block_size);
        frames += engine->block_size;

        if (clock->descriptor >= 0 && ! write_block (clock, sizeof (float) * 2 * engine->block_size))
            return 0;
    }

    return 1;
}
