/* [any] calls may come from any thread. [owner] calls on one instance must not overlap; they neither
   allocate nor block, so they suit an audio thread. */

typedef struct patch_instance patch_instance;

typedef struct patch_parameter
{
    const char *id, *name, *unit, *group;
    const char* text;          /* a format such as "%d dB", or empty */
    const char* const* labels; /* one for each option, or null */
    unsigned key;              /* from `id`, so it stays the same when other parameters are added */
    float minimum, maximum, initial, step;
    int options;               /* how many values it has; 0 if it is continuous */
    int ramp_frames, is_hidden, is_automatable;
    int endpoint, is_event;
    char type;                 /* of the endpoint: f float, d double, i int, q long long, ? bool */
} patch_parameter;

typedef struct patch_transport
{
    int is_playing, is_recording, is_looping;
    int numerator, denominator;
    double bpm, quarter_note, bar_start_quarter_note;
    long long frame;
} patch_transport;

/* `frame` counts from the start of the current patch_process, and is 0 outside one. `data` has the
   event's type in plain C layout, and lives until the call returns. */
typedef void (*patch_event_listener) (void* user, int endpoint, int type, int frame, const void* data);
typedef void (*patch_midi_listener) (void* user, int frame, const unsigned char* bytes, int size);

/* [any] Allocates and starts an instance, with every parameter at its initial value. `session` is
   `processor.session`. Null if memory is short or `rate` is above PATCH_MAX_RATE. */
patch_instance* patch_create (double rate, int session);
void patch_destroy (patch_instance* self);

/* [owner] Back to silence. The parameters keep their values. */
void patch_reset (patch_instance* self);

/* [owner] Each channel is a buffer of `frames` samples, and an output may be an input too. One input
   channel feeds all of the patch's; one output channel gets their sum; a mono patch fills two. */
void patch_process (patch_instance* self, const float* const* inputs, int input_count,
                    float* const* outputs, int output_count, int frames);

/* [owner] These take effect at the next frame: to time them, split the block. */
void patch_set_parameter (patch_instance* self, int index, float value);
float patch_get_parameter (const patch_instance* self, int index);
void patch_send_midi (patch_instance* self, const unsigned char* bytes, int size);
void patch_set_transport (patch_instance* self, const patch_transport* transport);

/* [owner] Any other endpoint, by its PATCH_NUMBER_OF_ constant. `type` counts its types from 0. */
void patch_send_event (patch_instance* self, int endpoint, int type, const void* data);
void patch_set_value (patch_instance* self, int endpoint, const void* data, int ramp_frames);
void patch_get_value (const patch_instance* self, int endpoint, void* data);

/* [owner] Either listener may be null. */
void patch_listen (patch_instance* self, patch_event_listener events, patch_midi_listener midi, void* user);

/* [any] `index` is a PATCH_INDEX_OF_ constant: from 0 to PATCH_PARAMETER_COUNT - 1. */
const patch_parameter* patch_parameter_at (int index);
float patch_snap_parameter (int index, float value);
void patch_format_parameter (int index, float value, char* text, int size);   /* without the unit */
int patch_parse_parameter (int index, const char* text, float* value);        /* 0 if it is no label or number */
