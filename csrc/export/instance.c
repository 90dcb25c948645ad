/* Runs the program: its memory, its channels, MIDI and the timeline. */

#define PATCH_BLOCK_FRAMES 256

struct patch_instance
{
    void* allocation;
    cmaj_state* state;
    cmaj_host host;
    void* streams[PATCH_ENDPOINT_COUNT];
    float parameters[PATCH_PARAMETER_COUNT + 1];
    double rate;
    int session, block_start, has_transport;
    patch_transport transport;
    patch_event_listener event_listener;
    patch_midi_listener midi_listener;
    void* user;
};

static int patch_is_listed (const int* endpoints, int endpoint)
{
    while (*endpoints >= 0 && *endpoints != endpoint)
        ++endpoints;

    return *endpoints >= 0;
}

static int patch_midi_size (int status)
{
    if (status >= 0xf0)
        return status == 0xf2 ? 3 : status == 0xf1 || status == 0xf3 ? 2 : 1;

    return (status & 0xe0) == 0xc0 ? 2 : 3;
}

static void patch_output_event (void* user, int endpoint, int type, int frame, const void* data)
{
    patch_instance* self = (patch_instance*) user;

    if (self->event_listener)
        self->event_listener (self->user, endpoint, type, self->block_start + frame, data);

    if (self->midi_listener && patch_is_listed (patch_midi_outputs, endpoint))
    {
        int packed = *(const int*) data;
        unsigned char bytes[3] = { (unsigned char) (packed >> 16), (unsigned char) (packed >> 8), (unsigned char) packed };

        if (bytes[0] >= 0x80)
            self->midi_listener (self->user, self->block_start + frame, bytes, patch_midi_size (bytes[0]));
    }
}

static void patch_send_parameter (patch_instance* self, int index, int ramp_frames)
{
    const patch_parameter* parameter = patch_parameters + index;
    float value = self->parameters[index];
    union { float f; double d; int i; long long q; cmaj_bool b; } data;

    switch (parameter->type)
    {
        case 'f': data.f = value; break;
        case 'd': data.d = value; break;
        case 'i': data.i = (int) fmax (-2147483648.0, fmin (value, 2147483647.0)); break;
        case 'q': data.q = (long long) fmax (-9e18, fmin (value, 9e18)); break;
        default:  data.b = value != 0; break;
    }

    if (parameter->is_event)
        patch_send_event (self, parameter->endpoint, 0, &data);
    else
        patch_set_value (self, parameter->endpoint, &data, ramp_frames);
}

patch_instance* patch_create (double rate, int session)
{
    patch_instance* self = (patch_instance*) calloc (1, sizeof (patch_instance));
    size_t size = sizeof (cmaj_state) + CMAJ_STATE_ALIGNMENT;
    char* place;

    for (const patch_stream* stream = patch_streams; stream->frame_bytes; ++stream)
        size += (size_t) stream->frame_bytes * PATCH_BLOCK_FRAMES;

    if (! self || ! (rate > 0 && rate <= PATCH_MAX_RATE) || ! (self->allocation = calloc (1, size)))
    {
        free (self);
        return NULL;
    }

    place = (char*) self->allocation + CMAJ_STATE_ALIGNMENT - (size_t) self->allocation % CMAJ_STATE_ALIGNMENT;

    for (const patch_stream* stream = patch_streams; stream->frame_bytes; ++stream)
    {
        self->streams[stream->endpoint] = place;
        place += (size_t) stream->frame_bytes * PATCH_BLOCK_FRAMES;
    }

    for (int i = 0; i < PATCH_PARAMETER_COUNT; ++i)
        self->parameters[i] = patch_parameters[i].initial;

    self->state = (cmaj_state*) place;
    self->rate = rate;
    self->session = session;
    self->host.user = self;
    self->host.output_event = patch_output_event;
    self->host.externals = patch_externals;
    patch_reset (self);
    return self;
}

void patch_destroy (patch_instance* self)
{
    if (self)
        free (self->allocation);

    free (self);
}

void patch_reset (patch_instance* self)
{
    memset ((void*) self->state, 0, sizeof (cmaj_state));
    cmaj_init (self->state, &self->host, self->rate, self->session);
    self->has_transport = 0;

    for (int i = 0; i < PATCH_PARAMETER_COUNT; ++i)
        patch_send_parameter (self, i, 0);
}

void patch_listen (patch_instance* self, patch_event_listener events, patch_midi_listener midi, void* user)
{
    self->event_listener = events;
    self->midi_listener = midi;
    self->user = user;
}

void patch_set_parameter (patch_instance* self, int index, float value)
{
    if (index < 0 || index >= PATCH_PARAMETER_COUNT || (value = patch_snap_parameter (index, value)) == self->parameters[index])
        return;

    self->parameters[index] = value;
    patch_send_parameter (self, index, patch_parameters[index].ramp_frames);
}

float patch_get_parameter (const patch_instance* self, int index)
{
    return index >= 0 && index < PATCH_PARAMETER_COUNT ? self->parameters[index] : 0;
}

void patch_send_event (patch_instance* self, int endpoint, int type, const void* data)
{
    cmaj_send_event (self->state, &self->host, endpoint, type, data);
}

void patch_set_value (patch_instance* self, int endpoint, const void* data, int ramp_frames)
{
    cmaj_set_value (self->state, endpoint, data, ramp_frames);
}

void patch_get_value (const patch_instance* self, int endpoint, void* data)
{
    cmaj_get_value (self->state, endpoint, data);
}

void patch_send_midi (patch_instance* self, const unsigned char* bytes, int size)
{
    int packed = 0;

    for (int i = 0; i < size && size <= 3; ++i)
        packed |= bytes[i] << (16 - 8 * i);

    for (const int* endpoint = patch_midi_inputs; packed && *endpoint >= 0; ++endpoint)
        patch_send_event (self, *endpoint, 0, &packed);
}

/* Each number is an integer or, where bit i of `floats` is set, a float of its member's size. */
static void patch_send_timeline (patch_instance* self, const patch_timeline_input* input, int floats, double a, double b, double c)
{
    double numbers[3] = { a, b, c }, event[3] = { 0, 0, 0 };

    for (int i = 0; i < 3 && input->members[i].size; ++i)
    {
        union { float f; double d; int i; long long q; } number;
        int size = input->members[i].size;

        if (floats >> i & 1) { if (size == 4) number.f = (float) numbers[i]; else number.d = numbers[i]; }
        else                 { if (size == 4) number.i = (int) numbers[i];   else number.q = (long long) numbers[i]; }

        memcpy ((char*) event + input->members[i].offset, &number, size == 4 ? 4 : 8);
    }

    if (input->endpoint >= 0 && input->is_event)
        patch_send_event (self, input->endpoint, 0, event);
    else if (input->endpoint >= 0)
        patch_set_value (self, input->endpoint, event, 0);
}

static int patch_transport_flags (const patch_transport* transport)
{
    return (transport->is_playing ? 1 : 0) | (transport->is_recording ? 2 : 0) | (transport->is_looping ? 4 : 0);
}

void patch_set_transport (patch_instance* self, const patch_transport* now)
{
    const patch_transport* before = self->has_transport ? &self->transport : NULL;

    if (! before || before->numerator != now->numerator || before->denominator != now->denominator)
        patch_send_timeline (self, &patch_time_signature_input, 0, now->numerator, now->denominator, 0);

    if (! before || before->bpm != now->bpm)
        patch_send_timeline (self, &patch_tempo_input, 1, now->bpm, 0, 0);

    if (! before || patch_transport_flags (before) != patch_transport_flags (now))
        patch_send_timeline (self, &patch_transport_state_input, 0, patch_transport_flags (now), 0, 0);

    patch_send_timeline (self, &patch_position_input, 6, (double) now->frame, now->quarter_note, now->bar_start_quarter_note);
    self->transport = *now;
    self->has_transport = 1;
}

static void patch_fill_inputs (patch_instance* self, const float* const* inputs, int count, int frames)
{
    int channel = 0;

    for (const patch_stream* stream = patch_streams; stream->frame_bytes; ++stream)
        for (int lane = 0; stream->is_input && lane < stream->channels; ++lane, ++channel)
        {
            const float* source = count == 1 ? inputs[0] : channel < count ? inputs[channel] : NULL;
            void* buffer = self->streams[stream->endpoint];

            for (int i = 0; i < frames; ++i)
            {
                float sample = source ? source[self->block_start + i] : 0;

                if (stream->is_double)
                    ((double*) buffer)[i * stream->channels + lane] = sample;
                else
                    ((float*) buffer)[i * stream->channels + lane] = sample;
            }
        }
}

static void patch_take_outputs (patch_instance* self, float* const* outputs, int count, int frames)
{
    int channel = 0;

    for (int i = 0; i < count; ++i)
        memset (outputs[i] + self->block_start, 0, sizeof (float) * (size_t) frames);

    for (const patch_stream* stream = patch_streams; stream->frame_bytes; ++stream)
        for (int lane = 0; ! stream->is_input && lane < stream->channels; ++lane, ++channel)
        {
            float* target = count == 1 ? outputs[0] : channel < count ? outputs[channel] : NULL;
            const void* buffer = self->streams[stream->endpoint];

            for (int i = 0; target && i < frames; ++i)
                target[self->block_start + i] += stream->is_double ? (float) ((const double*) buffer)[i * stream->channels + lane]
                                                                   : ((const float*) buffer)[i * stream->channels + lane];
        }

    if (channel == 1 && count > 1)
        memcpy (outputs[1] + self->block_start, outputs[0] + self->block_start, sizeof (float) * (size_t) frames);
}

void patch_process (patch_instance* self, const float* const* inputs, int input_count,
                    float* const* outputs, int output_count, int frames)
{
    /* A decaying tail would otherwise end in denormals, which cost up to 100 times as much. */
#if CMAJ_GNU && defined(__SSE__)
    unsigned mode = __builtin_ia32_stmxcsr();
    __builtin_ia32_ldmxcsr (mode | 0x8040);
#endif

    for (; self->block_start < frames; self->block_start += PATCH_BLOCK_FRAMES)
    {
        int count = cmaj_min_i32 (frames - self->block_start, PATCH_BLOCK_FRAMES);

        patch_fill_inputs (self, inputs, input_count, count);
        cmaj_process (self->state, &self->host, self->streams, count);
        patch_take_outputs (self, outputs, output_count, count);
    }

    self->block_start = 0;

#if CMAJ_GNU && defined(__SSE__)
    __builtin_ia32_ldmxcsr (mode);
#endif
}
