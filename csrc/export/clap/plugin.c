/* A CLAP plug-in around patch.c. Functions carry CLAP's own thread tags. */
#include <clap/clap.h>
#include <math.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define PATCH_DECLARATIONS_ONLY
#include "patch.c"

#define STATE_VERSION 1
/* Hosts expect stereo of a mono instrument. */
#define OUTPUTS (PATCH_OUTPUT_CHANNELS == 1 && PATCH_INPUT_CHANNELS == 0 ? 2 : PATCH_OUTPUT_CHANNELS)

typedef struct
{
    clap_plugin_t clap;
    const clap_host_t* host;
    patch_instance* patch;                           /* while activated */
    _Atomic float values[PATCH_PARAMETER_COUNT + 1]; /* the truth; the patch follows at each block */
    const clap_output_events_t* output;              /* during process() */
    uint32_t frame;
    double rate;
} plugin;

static plugin* self_of (const clap_plugin_t* clap) { return clap->plugin_data; }

/* [any] */
static int index_of (clap_id id)
{
    for (int i = 0; i < PATCH_PARAMETER_COUNT; ++i)
        if (patch_parameter_at (i)->key == id)
            return i;

    return -1;
}

/* Ports and latency [main] */

static uint32_t audio_port_count (const clap_plugin_t* clap, bool is_input)
{
    (void) clap;
    return (is_input ? PATCH_INPUT_CHANNELS : OUTPUTS) > 0;
}

static bool audio_port (const clap_plugin_t* clap, uint32_t index, bool is_input, clap_audio_port_info_t* info)
{
    uint32_t channels = is_input ? PATCH_INPUT_CHANNELS : OUTPUTS;

    *info = (clap_audio_port_info_t) { .name = "Audio", .flags = CLAP_AUDIO_PORT_IS_MAIN, .channel_count = channels,
                                       .port_type = channels == 1 ? CLAP_PORT_MONO : channels == 2 ? CLAP_PORT_STEREO : NULL,
                                       .in_place_pair = CLAP_INVALID_ID };
    return index < audio_port_count (clap, is_input);
}

static uint32_t note_port_count (const clap_plugin_t* clap, bool is_input)
{
    (void) clap;
    return is_input ? PATCH_TAKES_MIDI : PATCH_SENDS_MIDI;
}

static bool note_port (const clap_plugin_t* clap, uint32_t index, bool is_input, clap_note_port_info_t* info)
{
    uint32_t dialects = CLAP_NOTE_DIALECT_MIDI | (is_input ? CLAP_NOTE_DIALECT_MIDI_MPE | CLAP_NOTE_DIALECT_CLAP : 0);

    *info = (clap_note_port_info_t) { .name = "MIDI", .supported_dialects = dialects, .preferred_dialect = CLAP_NOTE_DIALECT_MIDI };
    return index < note_port_count (clap, is_input);
}

static uint32_t latency (const clap_plugin_t* clap) { (void) clap; return PATCH_LATENCY; }

/* Parameters [main] */

static uint32_t parameter_count (const clap_plugin_t* clap) { (void) clap; return PATCH_PARAMETER_COUNT; }

static bool parameter_info (const clap_plugin_t* clap, uint32_t index, clap_param_info_t* info)
{
    const patch_parameter* parameter = patch_parameter_at ((int) index);

    (void) clap;

    if (! parameter)
        return false;

    *info = (clap_param_info_t) { .id = parameter->key, .default_value = parameter->initial,
                                  .min_value = fmin (parameter->minimum, parameter->maximum),
                                  .max_value = fmax (parameter->minimum, parameter->maximum) };

    /* CLAP's steps are whole numbers. */
    if (parameter->options && info->max_value - info->min_value == parameter->options - 1 && info->min_value == floor (info->min_value))
        info->flags |= CLAP_PARAM_IS_STEPPED;

    info->flags |= (parameter->is_automatable ? CLAP_PARAM_IS_AUTOMATABLE : 0) | (parameter->is_hidden ? CLAP_PARAM_IS_HIDDEN : 0);
    snprintf (info->name, sizeof (info->name), "%s", parameter->name);
    snprintf (info->module, sizeof (info->module), "%s", parameter->group);
    return true;
}

static bool parameter_value (const clap_plugin_t* clap, clap_id id, double* value)
{
    int index = index_of (id);

    if (index >= 0)
        *value = self_of (clap)->values[index];

    return index >= 0;
}

static bool parameter_text (const clap_plugin_t* clap, clap_id id, double value, char* text, uint32_t size)
{
    int index = index_of (id);

    (void) clap;

    if (index < 0 || size == 0)
        return false;

    patch_format_parameter (index, (float) value, text, (int) size);

    if (*patch_parameter_at (index)->unit && ! patch_parameter_at (index)->labels)
        snprintf (text + strlen (text), size - strlen (text), " %s", patch_parameter_at (index)->unit);

    return true;
}

static bool parameter_from_text (const clap_plugin_t* clap, clap_id id, const char* text, double* value)
{
    float parsed = 0;
    bool is_understood = patch_parse_parameter (index_of (id), text, &parsed);

    (void) clap;
    *value = parsed;
    return is_understood;
}

/* State [main]: the version, the count, then a key and a float for each parameter. */

typedef struct { uint32_t key; float value; } saved_value;

static bool write_all (const clap_ostream_t* stream, const void* data, int64_t size)
{
    for (int64_t done = 0, count; done < size; done += count)
        if ((count = stream->write (stream, (const char*) data + done, (uint64_t) (size - done))) <= 0)
            return false;

    return true;
}

static bool read_all (const clap_istream_t* stream, void* data, int64_t size)
{
    for (int64_t done = 0, count; done < size; done += count)
        if ((count = stream->read (stream, (char*) data + done, (uint64_t) (size - done))) <= 0)
            return false;

    return true;
}

static bool save (const clap_plugin_t* clap, const clap_ostream_t* stream)
{
    uint32_t header[2] = { STATE_VERSION, PATCH_PARAMETER_COUNT };
    bool is_written = write_all (stream, header, sizeof (header));

    for (int i = 0; is_written && i < PATCH_PARAMETER_COUNT; ++i)
        is_written = write_all (stream, &(saved_value) { patch_parameter_at (i)->key, self_of (clap)->values[i] }, sizeof (saved_value));

    return is_written;
}

/* A parameter that the state lacks takes its initial value. A broken state changes nothing. */
static bool load (const clap_plugin_t* clap, const clap_istream_t* stream)
{
    plugin* self = self_of (clap);
    const clap_host_params_t* host = self->host->get_extension (self->host, CLAP_EXT_PARAMS);
    float values[PATCH_PARAMETER_COUNT + 1];
    uint32_t header[2];

    if (! read_all (stream, header, sizeof (header)) || header[0] != STATE_VERSION)
        return false;

    for (int i = 0; i < PATCH_PARAMETER_COUNT; ++i)
        values[i] = patch_parameter_at (i)->initial;

    for (saved_value saved; header[1] > 0; --header[1])
    {
        if (! read_all (stream, &saved, sizeof (saved)))
            return false;

        if (index_of (saved.key) >= 0)
            values[index_of (saved.key)] = patch_snap_parameter (index_of (saved.key), saved.value);
    }

    for (int i = 0; i < PATCH_PARAMETER_COUNT; ++i)
        self->values[i] = values[i];

    if (host)
        host->rescan (self->host, CLAP_PARAM_RESCAN_VALUES);

    return true;
}

/* Events and sound [audio] */

static void follow_transport (plugin* self, const clap_event_transport_t* from)
{
    bool has_beats = from->flags & CLAP_TRANSPORT_HAS_BEATS_TIMELINE, has_signature = from->flags & CLAP_TRANSPORT_HAS_TIME_SIGNATURE;
    patch_transport transport = {
        .is_playing = (from->flags & CLAP_TRANSPORT_IS_PLAYING) != 0,
        .is_recording = (from->flags & CLAP_TRANSPORT_IS_RECORDING) != 0,
        .is_looping = (from->flags & CLAP_TRANSPORT_IS_LOOP_ACTIVE) != 0,
        .numerator = has_signature ? from->tsig_num : 4,
        .denominator = has_signature ? from->tsig_denom : 4,
        .bpm = from->flags & CLAP_TRANSPORT_HAS_TEMPO ? from->tempo : 120,
        .quarter_note = has_beats ? (double) from->song_pos_beats / CLAP_BEATTIME_FACTOR : 0,
        .bar_start_quarter_note = has_beats ? (double) from->bar_start / CLAP_BEATTIME_FACTOR : 0,
        .frame = from->flags & CLAP_TRANSPORT_HAS_SECONDS_TIMELINE ? llround ((double) from->song_pos_seconds / CLAP_SECTIME_FACTOR * self->rate) : 0,
    };

    patch_set_transport (self->patch, &transport);
}

/* A channel or key of -1 means all of them. */
static void play_note (plugin* self, const clap_event_note_t* note)
{
    bool is_on = note->header.type == CLAP_EVENT_NOTE_ON;
    unsigned char velocity = (unsigned char) fmax (is_on, fmin (127, round (note->velocity * 127)));

    for (int channel = 0; channel < 16; ++channel)
        for (int key = 0; key < 128 && (note->channel == channel || (note->channel < 0 && ! is_on)); ++key)
            if (note->key == key || (note->key < 0 && ! is_on))
                patch_send_midi (self->patch, (unsigned char[]) { (unsigned char) ((is_on ? 0x90 : 0x80) | channel), (unsigned char) key, velocity }, 3);
}

/* [audio, or main while not activated] */
static void take_event (plugin* self, const clap_event_header_t* event)
{
    if (event->space_id != CLAP_CORE_EVENT_SPACE_ID)
        return;

    if (event->type == CLAP_EVENT_PARAM_VALUE)
    {
        const clap_event_param_value_t* change = (const void*) event;
        int index = index_of (change->param_id);

        if (index >= 0)
            self->values[index] = patch_snap_parameter (index, (float) change->value);

        if (index >= 0 && self->patch)
            patch_set_parameter (self->patch, index, self->values[index]);
    }
    else if (! self->patch)
        return;
    else if (event->type == CLAP_EVENT_MIDI)
        patch_send_midi (self->patch, ((const clap_event_midi_t*) event)->data, 3);
    else if (event->type == CLAP_EVENT_NOTE_ON || event->type == CLAP_EVENT_NOTE_OFF || event->type == CLAP_EVENT_NOTE_CHOKE)
        play_note (self, (const void*) event);
    else if (event->type == CLAP_EVENT_TRANSPORT)
        follow_transport (self, (const void*) event);
}

static void flush (const clap_plugin_t* clap, const clap_input_events_t* input, const clap_output_events_t* output)
{
    (void) output;

    for (uint32_t i = 0; i < input->size (input); ++i)
        take_event (self_of (clap), input->get (input, i));
}

static void pass_midi_out (void* user, int frame, const unsigned char* bytes, int size)
{
    plugin* self = user;
    clap_event_midi_t event = { .header = { sizeof (event), self->frame + (uint32_t) frame, CLAP_CORE_EVENT_SPACE_ID, CLAP_EVENT_MIDI, 0 } };

    memcpy (event.data, bytes, (size_t) size);

    if (self->output)
        self->output->try_push (self->output, &event.header);
}

static void render_until (plugin* self, const clap_process_t* process, uint32_t end)
{
    const float* inputs[PATCH_INPUT_CHANNELS + 1];
    float* outputs[OUTPUTS + 1];
    int input_count = 0, output_count = 0;

    if (end <= self->frame)
        return;

    for (; process->audio_inputs_count && input_count < fmin (PATCH_INPUT_CHANNELS, process->audio_inputs->channel_count); ++input_count)
        inputs[input_count] = process->audio_inputs->data32[input_count] + self->frame;

    for (; process->audio_outputs_count && output_count < fmin (OUTPUTS, process->audio_outputs->channel_count); ++output_count)
        outputs[output_count] = process->audio_outputs->data32[output_count] + self->frame;

    patch_process (self->patch, inputs, input_count, outputs, output_count, (int) (end - self->frame));
    self->frame = end;
}

static clap_process_status process (const clap_plugin_t* clap, const clap_process_t* process)
{
    plugin* self = self_of (clap);

    self->output = process->out_events;
    self->frame = 0;

    for (int i = 0; i < PATCH_PARAMETER_COUNT; ++i)
        if (self->values[i] != patch_get_parameter (self->patch, i))
            patch_set_parameter (self->patch, i, self->values[i]);

    if (process->transport)
        follow_transport (self, process->transport);

    for (uint32_t i = 0; i < process->in_events->size (process->in_events); ++i)
    {
        const clap_event_header_t* event = process->in_events->get (process->in_events, i);

        render_until (self, process, event->time < process->frames_count ? event->time : process->frames_count);
        take_event (self, event);
    }

    render_until (self, process, process->frames_count);
    self->output = NULL;
    return CLAP_PROCESS_CONTINUE;
}

static void reset (const clap_plugin_t* clap) { patch_reset (self_of (clap)->patch); }

/* Life cycle [main] */

static bool activate (const clap_plugin_t* clap, double rate, uint32_t least_frames, uint32_t most_frames)
{
    plugin* self = self_of (clap);

    (void) least_frames; (void) most_frames;

    if (! (self->patch = patch_create (rate, 1 + rand() % 1000000000)))
        return false;

    for (int i = 0; i < PATCH_PARAMETER_COUNT; ++i)
        patch_set_parameter (self->patch, i, self->values[i]);

    self->rate = rate;
    patch_reset (self->patch); /* so that it starts at those values, with no ramp */
    patch_listen (self->patch, NULL, pass_midi_out, self);
    return true;
}

static void deactivate (const clap_plugin_t* clap)
{
    patch_destroy (self_of (clap)->patch);
    self_of (clap)->patch = NULL;
}

static void destroy (const clap_plugin_t* clap) { deactivate (clap); free (self_of (clap)); }
static bool succeed (const clap_plugin_t* clap) { (void) clap; return true; }
static void do_nothing (const clap_plugin_t* clap) { (void) clap; }

static const void* extension (const clap_plugin_t* clap, const char* id)
{
    static const clap_plugin_audio_ports_t audio = { audio_port_count, audio_port };
    static const clap_plugin_note_ports_t notes = { note_port_count, note_port };
    static const clap_plugin_params_t parameters = { parameter_count, parameter_info, parameter_value, parameter_text, parameter_from_text, flush };
    static const clap_plugin_state_t state = { save, load };
    static const clap_plugin_latency_t delay = { latency };

    (void) clap;

    if (strcmp (id, CLAP_EXT_AUDIO_PORTS) == 0) return &audio;
    if (strcmp (id, CLAP_EXT_NOTE_PORTS) == 0)  return &notes;
    if (strcmp (id, CLAP_EXT_PARAMS) == 0)      return &parameters;
    if (strcmp (id, CLAP_EXT_STATE) == 0)       return &state;
    if (strcmp (id, CLAP_EXT_LATENCY) == 0)     return &delay;
    return NULL;
}

static const char* const features[] = {
    OUTPUTS == 0 ? CLAP_PLUGIN_FEATURE_NOTE_EFFECT : PATCH_IS_INSTRUMENT ? CLAP_PLUGIN_FEATURE_INSTRUMENT : CLAP_PLUGIN_FEATURE_AUDIO_EFFECT,
    NULL,
};

static const clap_plugin_descriptor_t descriptor = {
    CLAP_VERSION_INIT, PATCH_ID, PATCH_NAME, PATCH_MANUFACTURER, PATCH_URL, "", "", PATCH_VERSION, PATCH_DESCRIPTION, features,
};

static uint32_t plugin_count (const clap_plugin_factory_t* factory) { (void) factory; return 1; }

static const clap_plugin_descriptor_t* describe (const clap_plugin_factory_t* factory, uint32_t index)
{
    return index < plugin_count (factory) ? &descriptor : NULL;
}

static const clap_plugin_t* create (const clap_plugin_factory_t* factory, const clap_host_t* host, const char* id)
{
    plugin* self = strcmp (id, descriptor.id) == 0 ? calloc (1, sizeof (plugin)) : NULL;

    (void) factory;

    if (! self)
        return NULL;

    for (int i = 0; i < PATCH_PARAMETER_COUNT; ++i)
        self->values[i] = patch_parameter_at (i)->initial;

    self->host = host;
    self->clap = (clap_plugin_t) { &descriptor, self, succeed, destroy, activate, deactivate, succeed, do_nothing, reset, process, extension, do_nothing };
    return &self->clap;
}

static bool open_library (const char* path) { (void) path; return true; }
static void close_library (void) {}

static const void* find_factory (const char* id)
{
    static const clap_plugin_factory_t factory = { plugin_count, describe, create };
    return strcmp (id, CLAP_PLUGIN_FACTORY_ID) == 0 ? &factory : NULL;
}

CLAP_EXPORT const clap_plugin_entry_t clap_entry = { CLAP_VERSION_INIT, open_library, close_library, find_factory };
