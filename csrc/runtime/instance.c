/* [owner] An interrupted program's state is not fit to run again. */
static int is_stuck (const cmaj_instance* instance)
{
    return instance->host.stopped_at != 0;
}

void cmaj_instance_start (cmaj_instance* instance, double rate, int session)
{
    unsigned long mode = flush_denormals();
    memset (&instance->told, 0, sizeof instance->told);
    instance->init (instance->state, &instance->host, rate, session);
    set_float_mode (mode);
}

void cmaj_instance_send (cmaj_instance* instance, cmaj_port port, const void* data, int ramp_frames)
{
    if (port.endpoint < 0 || is_stuck (instance))
        return;

    if (port.type < 0)
        instance->set_value (instance->state, port.endpoint, data, ramp_frames);
    else
        instance->send_event (instance->state, &instance->host, port.endpoint, port.type, data);
}

void cmaj_instance_send_midi (cmaj_instance* instance, int message)
{
    int i;

    for (i = 0; i < instance->midi_input_count; ++i)
    {
        cmaj_port port = { instance->midi_inputs[i], 0 };
        cmaj_instance_send (instance, port, &message, 0);
    }
}

/* [owner] An int32 written over zeros also makes a valid int64, since none of these is negative. */
static void send_timeline (cmaj_instance* instance, const cmaj_timeline_input* input, const void* members, int count, int size)
{
    long long value[3] = { 0, 0, 0 };
    int i;

    for (i = 0; i < count; ++i)
        memcpy ((char*) value + input->offsets[i], (const char*) members + i * size, size);

    cmaj_instance_send (instance, input->port, value, 0);
}

void cmaj_instance_tell (cmaj_instance* instance, const cmaj_transport* transport)
{
    const cmaj_transport* told = &instance->told;
    int signature[2] = { transport->numerator, transport->denominator };
    float bpm = (float) transport->bpm;

    if (transport->bpm == 0)
        return;

    if (transport->numerator != told->numerator || transport->denominator != told->denominator)
        send_timeline (instance, &instance->signature, signature, 2, 4);

    if (transport->bpm != told->bpm)
        send_timeline (instance, &instance->tempo, &bpm, 1, 4);

    if (transport->is_playing != told->is_playing || told->bpm == 0)
        send_timeline (instance, &instance->play_state, &transport->is_playing, 1, 4);

    instance->told = *transport;
}

/* [owner] */
static void instance_tell_position (cmaj_instance* instance, const cmaj_transport* transport, long long frame, double rate)
{
    struct { long long frame; double quarter_note, bar_start; } position;
    long long elapsed = transport->is_playing ? frame - transport->frame : 0;
    double bar;

    if (transport->bpm == 0 || instance->position.port.endpoint < 0)
        return;

    bar = 4.0 * transport->numerator / transport->denominator;
    position.frame = transport->position + elapsed;
    position.quarter_note = transport->quarter_note + elapsed / (rate * 60 / transport->bpm);
    position.bar_start = (long long) (position.quarter_note / bar) * bar;
    send_timeline (instance, &instance->position, &position, 3, 8);
}

/* [owner] Fills one channel of an input from every `stride`th sample of `source`. */
static void fill_channel (void* buffer, const cmaj_audio_stream* stream, int channel, const float* source, int stride, int frames)
{
    int channels = stream->channels, i;

    if (stream->is_double)
        for (i = 0; i < frames; ++i)
            ((double*) buffer)[i * channels + channel] = source[i * stride];
    else
        for (i = 0; i < frames; ++i)
            ((float*) buffer)[i * channels + channel] = source[i * stride];
}

/* [owner] */
static void add_channel (const void* buffer, const cmaj_audio_stream* stream, int channel, float* target, int stride, int frames)
{
    int channels = stream->channels, i;

    if (stream->is_double)
        for (i = 0; i < frames; ++i)
            target[i * stride] += (float) ((const double*) buffer)[i * channels + channel];
    else
        for (i = 0; i < frames; ++i)
            target[i * stride] += ((const float*) buffer)[i * channels + channel];
}

/* [owner] Inputs take the host's channels in order, but a single host channel feeds them all. */
static void instance_take_input (cmaj_instance* instance, const float* input, int inputs, int frames)
{
    static const float silence = 0;
    const cmaj_audio_stream* stream;
    int channel;

    for (stream = instance->audio; stream < instance->audio + instance->audio_count; ++stream)
    {
        void* buffer = instance->buffers[stream->endpoint];

        if (! stream->is_input)
            continue;

        if (input && ! stream->is_double && stream->first_channel == 0 && stream->channels == inputs)
        {
            memcpy (buffer, input, sizeof (float) * frames * inputs);
            continue;
        }

        for (channel = 0; channel < stream->channels; ++channel)
        {
            int source = inputs == 1 ? 0 : stream->first_channel + channel;

            if (input && source < inputs)
                fill_channel (buffer, stream, channel, input + source, inputs, frames);
            else
                fill_channel (buffer, stream, channel, &silence, 0, frames);
        }
    }
}

/* [owner] Outputs go to the host's channels in order, but a single host channel gets their sum, and
   a mono patch is heard on both sides. */
static void instance_add_output (const cmaj_instance* instance, float* output, int outputs, int frames)
{
    const cmaj_audio_stream* stream;
    int channel, i;

    for (stream = instance->audio; stream < instance->audio + instance->audio_count; ++stream)
    {
        const float* samples = instance->buffers[stream->endpoint];

        if (stream->is_input)
            continue;

        /* The two usual shapes, in loops that vectorise. */
        if (! stream->is_double && stream->first_channel == 0 && stream->channels == outputs)
        {
            for (i = 0; i < frames * outputs; ++i)
                output[i] += samples[i];

            continue;
        }

        if (! stream->is_double && instance->output_channels == 1 && outputs == 2)
        {
            for (i = 0; i < frames; ++i)
            {
                output[2 * i] += samples[i];
                output[2 * i + 1] += samples[i];
            }

            continue;
        }

        for (channel = 0; channel < stream->channels; ++channel)
        {
            int target = outputs == 1 ? 0 : stream->first_channel + channel;

            if (target < outputs)
                add_channel (samples, stream, channel, output + target, outputs, frames);

            if (instance->output_channels == 1 && outputs > 1)
                add_channel (samples, stream, channel, output + 1, outputs, frames);
        }
    }
}

void cmaj_instance_rehearse (cmaj_instance* instance, int frames, float level)
{
    unsigned long mode = flush_denormals();
    float noise[CMAJ_MAX_FRAMES];
    unsigned seed = 1;
    int i;

    for (i = 0; i < CMAJ_MAX_FRAMES; ++i)
    {
        seed = seed * 1664525u + 1013904223u;
        noise[i] = level == 0 ? 0 : level * ((int) seed / 2147483648.0f);
    }

    for (; frames > 0 && ! is_stuck (instance); frames -= CMAJ_MAX_FRAMES)
    {
        int count = (int) smaller (frames, CMAJ_MAX_FRAMES);
        instance_take_input (instance, noise, 1, count);
        instance->process (instance->state, &instance->host, instance->buffers, count);
    }

    set_float_mode (mode);
}
