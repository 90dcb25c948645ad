/* Hammers the runtime from a control thread while another thread calls the device callback.

   Every swap carries a frame counter, so the tap must count without a break. Linked with --wrap, the
   functions below count each allocation, lock or blocking call that is made inside the callback.
   Two arguments plant the faults that the checks must find: "allocate" and "race". */
#include "runtime/runtime.c"

int printf (const char*, ...);
int strcmp (const char*, const char*);
void* calloc (unsigned long, unsigned long);
void* malloc (unsigned long);
void free (void*);
int sched_yield (void);
int pthread_create (unsigned long*, const void*, void* (*) (void*), void*);
int pthread_join (unsigned long, void**);

#define SWAPS 1000
#define BLOCK 64
#define STACK_BYTES (1 << 20)

static __thread int is_in_callback;
static long long forbidden_calls, must_stop;
static int plants_allocation, plants_race;

#define WATCHED(name) \
    long __real_##name (long, long, long); \
    long __wrap_##name (long a, long b, long c) \
    { \
        if (is_in_callback) \
            shared_add (&forbidden_calls, 1); \
        return __real_##name (a, b, c); \
    }

WATCHED (malloc) WATCHED (calloc) WATCHED (free) WATCHED (nanosleep) WATCHED (poll) WATCHED (write)

typedef struct { int frames; float line[256]; } state;

static void process (void* memory, cmaj_host* host, void* const* streams, int frames)
{
    state* s = memory;
    void* volatile block = plants_allocation ? malloc (1) : 0;

    if (block)
        free (block);

    for (int i = 0; i < frames; ++i)
        ((float*) streams[0])[i] = (s->frames++ % 1024) / 1024.0f;

    host->output_event (host->user, 1, 0, 0, &s->frames);
}

static void send_event (void* memory, cmaj_host* host, int endpoint, int type, const void* data)
{
    ((state*) memory)->line[*(const unsigned char*) data] += 1;
}

typedef struct
{
    cmaj_instance instance;
    state state, reference;
    cmaj_plan plan;
    cmaj_span spans[2];
    cmaj_audio_stream audio;
    float samples[CMAJ_MAX_FRAMES];
    void* buffers[1];
} build;

static cmaj_engine engine;

static build* new_build (build* predecessor, int fade_frames)
{
    static const int sizes[] = { 2, 2, 4 }, midi_inputs[] = { 2 };
    static const cmaj_port ports[] = { { 2, 0 } };
    build* b = calloc (1, sizeof *b);
    const char* reference = (const char*) &b->reference;

    b->audio.channels = 1;
    b->buffers[0] = b->samples;
    b->spans[0] = (cmaj_span) { CMAJ_PLAIN, 4, 0, 0, 4, 1, 0, 4, 1 };
    b->spans[1] = (cmaj_span) { CMAJ_FLOAT32, 4, 0, 4, 4, 256, 4, 4, 256 };
    b->plan = (cmaj_plan) { b->spans, 2, 0, 0, 0, 0, reference, reference, reference, reference };
    b->instance = (cmaj_instance) {
        .state = (char*) &b->state, .process = process, .send_event = send_event, .buffers = b->buffers,
        .audio = &b->audio, .audio_count = 1, .output_channels = 1, .ports = ports, .port_count = 1,
        .midi_inputs = midi_inputs, .midi_input_count = 1, .fade_frames = fade_frames, .replays_notes = 1,
        .predecessor = (cmaj_instance*) predecessor, .plan = predecessor ? &b->plan : 0
    };
    b->instance.tempo.port.endpoint = b->instance.signature.port.endpoint = -1;
    b->instance.play_state.port.endpoint = b->instance.position.port.endpoint = -1;
    cmaj_engine_adopt (&engine, &b->instance, 0, sizes);
    return b;
}

static void* audio_thread (void* stack)
{
    cmaj_device device = { &engine, 0, 2, (char*) stack + STACK_BYTES };
    float output[2 * BLOCK];

    while (! shared_read (&must_stop))
    {
        if (cmaj_queue_waiting (&engine.tap) < engine.tap.capacity / 2)
        {
            is_in_callback = 1;
            cmaj_device_callback (0, output, BLOCK, 0, 0, &device);
            is_in_callback = 0;
        }

        sched_yield();
    }

    return 0;
}

static void submit (cmaj_command command)
{
    while (! cmaj_engine_submit (&engine, &command))
        sched_yield();
}

static void send_a_little_of_everything (int round)
{
    long long soon = cmaj_gauge (&engine.gauges.frame) + round % 200;
    cmaj_transport transport = { soon, 0, 0, 120, round & 1, 4, 4 };
    cmaj_command change = { .kind = CMAJ_TRANSPORT, .frame = soon };

    memcpy (change.data, &transport, sizeof transport);
    submit (change);
    submit ((cmaj_command) { .kind = CMAJ_EVENT, .frame = soon, .data = { round } });
    submit ((cmaj_command) { .kind = CMAJ_EVENT, .frame = soon + 1000, .group = 1, .pointer = calloc (1, 100) });
    submit ((cmaj_command) { .kind = CMAJ_MIDI, .frame = soon, .number = 0x903c00 | (round & 64) });
    submit ((cmaj_command) { .kind = CMAJ_SOURCE, .number = 10, .pointer = calloc (20, sizeof (float)) });

    if (round % 3 == 0)
        submit ((cmaj_command) { .kind = CMAJ_CANCEL, .group = 1 });
}

/* Returns the number of breaks in the count. */
static int read_tap (void)
{
    static long long first = -1;
    long long head[2];
    float samples[2 * BLOCK];
    int breaks = 0;

    while (cmaj_queue_read (&engine.tap, head, sizeof head))
    {
        cmaj_queue_read (&engine.tap, samples, head[1] * 2 * sizeof (float));
        first = first < 0 ? head[0] : first;

        for (int i = 0; i < head[1]; ++i)
            breaks += magnitude (samples[2 * i] * 1024 - (head[0] - first + i) % 1024) > 0.01;
    }

    return breaks;
}

static cmaj_queue new_queue (long long capacity)
{
    return (cmaj_queue) { calloc (1, capacity), capacity };
}

int main (int count, char** arguments)
{
    build *playing = 0, *waiting;
    int swaps = 0, breaks = 0, payload;
    unsigned long thread;
    cmaj_report entry;

    plants_allocation = count > 1 && strcmp (arguments[1], "allocate") == 0;
    plants_race = count > 1 && strcmp (arguments[1], "race") == 0;
    engine = (cmaj_engine) {
        .rate = 48000, .inputs = 2, .outputs = 2, .block_size = BLOCK, .is_live = 1, .monotonic_clock = 1, .thread_clock = 3,
        .commands = new_queue (5000), .reports = new_queue (2 * CMAJ_REPORT_RESERVE), .tap = new_queue (50000),
        .schedule = calloc (CMAJ_MAX_COMMANDS, sizeof (cmaj_command)), .scratch = calloc (4 * CMAJ_MAX_FRAMES, sizeof (float))
    };
    submit ((cmaj_command) { .kind = CMAJ_SWAP, .pointer = waiting = new_build (0, 0) });
    pthread_create (&thread, 0, audio_thread, calloc (1, STACK_BYTES));

    while (swaps < SWAPS)
    {
        breaks += read_tap();

        while (cmaj_queue_read (&engine.reports, &entry, sizeof entry))
        {
            cmaj_queue_read (&engine.reports, &payload, entry.size);

            if (entry.kind == CMAJ_RETIRED || entry.kind == CMAJ_RELEASED)
                free (entry.subject);

            if (entry.kind == CMAJ_SWAPPED)
            {
                playing = entry.subject;
                waiting = 0;
                ++swaps;
            }
        }

        if (! waiting)
        {
            send_a_little_of_everything (swaps);
            submit ((cmaj_command) { .kind = CMAJ_SWAP, .pointer = waiting = new_build (playing, swaps % 2 * 100) });

            /* The pause keeps any later use of the queues from putting this write in order. */
            if (plants_race && swaps < 20)
            {
                struct cmaj_timespec pause = { 0, NANOSECONDS / 20 };
                *(volatile int*) &waiting->instance.output_channels = 1;
                nanosleep (&pause, 0);
            }
        }

        sched_yield();
    }

    shared_write (&must_stop, 1);
    pthread_join (thread, 0);
    printf ("%d breaks, %lld forbidden calls\n", breaks, forbidden_calls);
    return 0;
}
