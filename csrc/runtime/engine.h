/* The engine mixes the instances in its slots. Commands go in by one queue and reports come out by
   another; nothing else passes between the threads but the counters in `cmaj_gauges`. */
#ifndef CMAJ_ENGINE_H
#define CMAJ_ENGINE_H

/* The edited patch, and the instruments of a module. */
#define CMAJ_SLOTS 16

/* Events that may wait for their frame. The schedule has room for other commands beyond these. */
#define CMAJ_MAX_EVENTS 65536
#define CMAJ_MAX_COMMANDS 69632

/* A larger payload goes by pointer. This holds a `cmaj_transport`. */
#define CMAJ_INLINE_BYTES 48

/* Output events leave this much of the report queue free for the reports that must not be lost. */
#define CMAJ_REPORT_RESERVE 1048576

/* 16 channels of 128 notes. */
#define CMAJ_NOTES 2048

enum cmaj_command_kind
{
    CMAJ_EVENT,     /* to `port` of `slot`, with `number` frames of ramp */
    CMAJ_MIDI,      /* `number` to every MIDI input of `slot` */
    CMAJ_TRANSPORT,
    /* Those above wait in the schedule for `frame`. These are taken at once. */
    CMAJ_SWAP,      /* the instance at `pointer`, or none, takes `slot` at `frame`, instead of any that waits */
    CMAJ_WITHDRAW,  /* the swap that waits for `slot` */
    CMAJ_CANCEL,    /* the events of `group` from `frame` on */
    CMAJ_PANIC,     /* drops all events and mutes each slot, until a swap without a plan */
    CMAJ_LIMITER,   /* on if `number` */
    CMAJ_SOURCE     /* loops `number` frames at `pointer` as the input; with none, the device's input if `number` */
};

typedef struct cmaj_command
{
    long long frame, order;
    int kind, slot, port, group, number, padding;
    void* pointer; /* lent until CMAJ_RELEASED or CMAJ_RETIRED */
    char data[CMAJ_INLINE_BYTES];
} cmaj_command;

enum cmaj_report_kind
{
    CMAJ_OUTPUT_EVENT,
    CMAJ_STREAM,     /* the samples of a watched endpoint */
    CMAJ_SWAPPED,    /* `subject` began to play; `type` held notes were played again */
    CMAJ_RETIRED,    /* the engine has finished with `subject`, whether or not it played */
    CMAJ_RELEASED,   /* and with the memory at `subject` */
    CMAJ_STUCK,      /* `type` is its `stopped_at` */
    CMAJ_NOT_FINITE
};

/* Followed by `size` bytes. */
typedef struct cmaj_report
{
    long long frame;
    void* subject;
    int kind, slot, endpoint, type, size, padding;
} cmaj_report;

typedef struct cmaj_slot
{
    cmaj_instance *playing, *leaving, *waiting;
    long long swap_frame;
    int has_swap, faded_frames, fade_frames, is_muted;
    float gain;
    int tuning;                           /* the message that tunes the next note, or 0 */
    int tunings[CMAJ_NOTES];              /* of the held notes */
    unsigned char velocities[CMAJ_NOTES];
} cmaj_slot;

/* [any] Written by the audio thread; read each with `cmaj_gauge`. */
typedef struct cmaj_gauges
{
    long long frame;
    long long epoch;           /* the monotonic time of frame 0, in nanoseconds */
    long long busy_time;       /* processor time spent on blocks, in nanoseconds */
    long long block_began;     /* by the audio thread's processor clock; 0 between blocks */
    long long thread;          /* its pthread_t */
    long long running;         /* the address of the instance that it last called */
    long long block_frames;    /* as the device last asked */
    long long xruns, limited_blocks, lost_events, finished_commands;
    long long held_notes[CMAJ_SLOTS];
} cmaj_gauges;

typedef struct cmaj_engine
{
    /* Set before the first block. A live engine has two outputs, guarded and copied to `tap`. */
    double rate;
    int inputs, outputs, block_size, is_live;
    int monotonic_clock, thread_clock;
    cmaj_queue commands, reports, tap;
    cmaj_command* schedule; /* CMAJ_MAX_COMMANDS of them */
    float* scratch;         /* CMAJ_MAX_FRAMES frames of output, then as many of input */

    cmaj_gauges gauges;
    long long submitted; /* the control thread's own */

    /* The audio thread's own. */
    cmaj_slot slots[CMAJ_SLOTS];
    cmaj_transport transport;
    long long frame;
    int scheduled, position_is_due, bypasses_limiter, ignores_input;
    double reduction;
    const float* source;
    int source_frames, source_position;
} cmaj_engine;

/* [control] Returns 0 if there is no room. */
int cmaj_engine_submit (cmaj_engine* engine, cmaj_command* command);

/* [audio] The one block function. Audio is interleaved, and `input` may be null. An engine that is
   not live stops early when its reports need reading, so this returns the frames done. */
int cmaj_engine_render (cmaj_engine* engine, const float* input, float* output, int frames);

/* [any] */
long long cmaj_gauge (long long* gauge);
void cmaj_set_flag (long long* flag, long long value);

/* [owner] Makes `instance` report to `engine`. `sizes` gives the payload size of each output type:
   sizes[sizes[endpoint] + type]. It must outlive the instance. */
void cmaj_engine_adopt (cmaj_engine* engine, cmaj_instance* instance, int slot, const int* sizes);

#endif
