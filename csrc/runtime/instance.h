/* One running copy of a compiled program, with all that the engine needs to know about it. */
#ifndef CMAJ_INSTANCE_H
#define CMAJ_INSTANCE_H

/* The most frames that a program is asked for at once, and so the size of its stream buffers. */
#define CMAJ_MAX_FRAMES 512

typedef struct cmaj_audio_stream
{
    int endpoint, is_input, is_double, channels;
    int first_channel;
    long long is_watched; /* [any] its samples go to the reports too */
} cmaj_audio_stream;

/* An input as this build numbers it. The host's port numbers stay the same from build to build. */
typedef struct cmaj_port
{
    int endpoint; /* -1 if this build has no such input */
    int type;     /* -1 for a value endpoint */
} cmaj_port;

typedef struct cmaj_input
{
    cmaj_port port;
    const void* data;
} cmaj_input;

/* A std::timeline input, and the offsets of its members in the order that std declares them. */
typedef struct cmaj_timeline_input
{
    cmaj_port port;
    int offsets[3];
} cmaj_timeline_input;

typedef struct cmaj_transport
{
    long long frame, position; /* where it stood at that frame of the engine's clock */
    double quarter_note, bpm;  /* no tempo means that there is no transport */
    int is_playing, numerator, denominator;
} cmaj_transport;

typedef struct cmaj_instance
{
    cmaj_host host;
    char* state;
    void (*init) (void*, cmaj_host*, double, int);
    void (*send_event) (void*, cmaj_host*, int, int, const void*);
    void (*set_value) (void*, int, const void*, int);
    void (*process) (void*, cmaj_host*, void* const*, int);

    void** buffers; /* by endpoint */
    cmaj_audio_stream* audio;
    int audio_count, output_channels;
    const cmaj_port* ports;
    int port_count;
    const int* midi_inputs;
    int midi_input_count;

    cmaj_timeline_input tempo, signature, play_state, position;
    cmaj_transport told;

    /* How it takes over. With a plan, it does so only from `predecessor`. */
    struct cmaj_instance* predecessor;
    cmaj_plan* plan;
    const cmaj_input* repeats; /* sent once the plan is applied */
    int repeat_count, fade_frames, replays_notes;

    /* The audio thread's own. */
    struct cmaj_engine* engine;
    const int* event_sizes;
    int slot, is_leaving, has_reported_not_finite;
} cmaj_instance;

/* [owner] Runs init() on zeroed state. */
void cmaj_instance_start (cmaj_instance* instance, double rate, int session);

/* [owner] */
void cmaj_instance_send (cmaj_instance* instance, cmaj_port port, const void* data, int ramp_frames);

/* [owner] `message` is packed as in std::midi::Message. */
void cmaj_instance_send_midi (cmaj_instance* instance, int message);

/* [owner] Sends whichever of tempo, time signature and play state it has not been told. */
void cmaj_instance_tell (cmaj_instance* instance, const cmaj_transport* transport);

/* [owner] Renders for nobody to hear, with noise at `level` on every audio input. */
void cmaj_instance_rehearse (cmaj_instance* instance, int frames, float level);

#endif
