/* One slot: the instance that plays, the one fading out behind it, and the one that waits its turn. */

/* Panic fades over this long, since a cut would be a click. */
#define MUTE_SECONDS 0.005

#define MIDI_NOTE_OFF 0x80
#define MIDI_NOTE_ON 0x90
#define MIDI_CONTROLLER 0xb0
#define MIDI_ALL_SOUND_OFF 120
#define MIDI_ALL_NOTES_OFF 123
#define MIDI_TUNING 0xf5 /* our own: see std::midi::MPEConverter */

/* [audio] */
static void report_with_data (cmaj_instance* instance, int kind, int endpoint, int type, int frame, const void* data, int size)
{
    cmaj_engine* engine = instance->engine;
    cmaj_report entry = { engine->frame + frame, instance, kind, instance->slot, endpoint, type, size, 0 };

    if (! queue_write (&engine->reports, &entry, sizeof entry, data, size, CMAJ_REPORT_RESERVE))
        shared_add (&engine->gauges.lost_events, 1);
}

/* [audio] */
static void on_output_event (void* user, int endpoint, int type, int frame, const void* data)
{
    cmaj_instance* instance = user;
    const int* sizes = instance->event_sizes;

    if (! instance->is_leaving)
        report_with_data (instance, CMAJ_OUTPUT_EVENT, endpoint, type, frame, data, sizes[sizes[endpoint] + type]);
}

void cmaj_engine_adopt (cmaj_engine* engine, cmaj_instance* instance, int slot, const int* sizes)
{
    instance->engine = engine;
    instance->slot = slot;
    instance->event_sizes = sizes;
    instance->host.user = instance;
    instance->host.output_event = on_output_event;
}

/* [audio] Tells the watchdog whom to interrupt, should the next call not return. */
static cmaj_instance* entering (cmaj_instance* instance)
{
    shared_write (&instance->engine->gauges.running, (long long) instance);
    return instance;
}

/* [audio] */
static void retire (cmaj_engine* engine, cmaj_instance** place)
{
    cmaj_instance* instance = *place;

    if (! instance)
        return;

    if (is_stuck (instance))
        report (engine, CMAJ_STUCK, instance->slot, instance, instance->host.stopped_at);

    *place = 0;
    report (engine, CMAJ_RETIRED, instance->slot, instance, 0);
}

/* [audio] */
static void slot_hold (cmaj_engine* engine, cmaj_slot* slot, int key, int velocity)
{
    shared_add (engine->gauges.held_notes + (slot - engine->slots), (velocity != 0) - (slot->velocities[key] != 0));
    slot->velocities[key] = (unsigned char) velocity;
    slot->tunings[key] = slot->tuning;
    slot->tuning = 0;
}

/* [audio] */
static void slot_send_midi (cmaj_engine* engine, cmaj_slot* slot, int message)
{
    int kind = message >> 16 & 0xf0, channel = message >> 16 & 0x0f, number = message >> 8 & 0x7f, note;

    if (message >> 16 == MIDI_TUNING)
        slot->tuning = message;
    else if (kind == MIDI_NOTE_ON || kind == MIDI_NOTE_OFF)
        slot_hold (engine, slot, channel * 128 + number, kind == MIDI_NOTE_ON ? message & 0x7f : 0);
    else if (kind == MIDI_CONTROLLER && (number == MIDI_ALL_SOUND_OFF || number == MIDI_ALL_NOTES_OFF))
        for (note = 0; note < 128; ++note)
            slot_hold (engine, slot, channel * 128 + note, 0);

    if (slot->playing)
        cmaj_instance_send_midi (entering (slot->playing), message);
}

/* [audio] */
static void slot_replay (cmaj_slot* slot, int key, int kind, int velocity)
{
    if (slot->tunings[key])
        cmaj_instance_send_midi (slot->playing, slot->tunings[key]);

    cmaj_instance_send_midi (slot->playing, (kind | key / 128) << 16 | (key % 128) << 8 | velocity);
}

/* [audio] A carried voice may still hold the note, so that one is let go first. */
static int slot_replay_notes (cmaj_slot* slot)
{
    int count = 0, key;

    for (key = 0; key < CMAJ_NOTES; ++key)
    {
        if (! slot->velocities[key])
            continue;

        if (slot->playing->plan)
            slot_replay (slot, key, MIDI_NOTE_OFF, 0);

        slot_replay (slot, key, MIDI_NOTE_ON, slot->velocities[key]);
        ++count;
    }

    return slot->playing->midi_input_count ? count : 0;
}

/* [audio] */
static void slot_mute (cmaj_engine* engine, cmaj_slot* slot)
{
    memset (slot->velocities, 0, sizeof slot->velocities);
    shared_write (engine->gauges.held_notes + (slot - engine->slots), 0);
    slot->is_muted = 1;
}

/* [audio] A swap also waits for a fade to end, since cutting one short would click. */
static int slot_swap_is_due (const cmaj_engine* engine, const cmaj_slot* slot)
{
    return slot->has_swap && slot->swap_frame <= engine->frame && ! slot->leaving && ! (slot->is_muted && slot->gain > 0);
}

/* [audio] */
static void slot_swap (cmaj_engine* engine, cmaj_slot* slot)
{
    cmaj_instance *old = slot->playing, *new = slot->waiting;
    int replayed = 0, i;

    slot->has_swap = 0;

    if (new && new->plan && new->predecessor != old)
    {
        retire (engine, &slot->waiting);
        return;
    }

    slot->playing = new;
    slot->waiting = 0;
    slot->leaving = old;
    slot->faded_frames = 0;
    slot->fade_frames = new ? new->fade_frames : engine->is_live ? (int) (engine->rate * MUTE_SECONDS) : 0;

    if (old)
        old->is_leaving = 1;

    if (new)
    {
        if (new->plan)
            plan_apply (new->plan, old->state, new->state);

        for (i = 0; i < new->repeat_count; ++i)
            cmaj_instance_send (entering (new), new->repeats[i].port, new->repeats[i].data, 0);

        cmaj_instance_tell (entering (new), &engine->transport);

        if (! new->plan)
            instance_tell_position (new, &engine->transport, engine->frame, engine->rate);

        if (new->replays_notes)
            replayed = slot_replay_notes (slot);

        report (engine, CMAJ_SWAPPED, new->slot, new, replayed);
    }

    if (slot->fade_frames == 0 || slot->is_muted)
        retire (engine, &slot->leaving);

    if (! new || ! new->plan)
    {
        slot->is_muted = 0;
        slot->gain = 1;
    }
}

/* [audio] Returns 0 if it was interrupted, and so has no output. */
static int run (cmaj_engine* engine, cmaj_instance* instance, const float* input, int frames)
{
    cmaj_audio_stream* stream;

    if (is_stuck (instance))
        return 0;

    instance_take_input (instance, input, engine->inputs, frames);
    entering (instance)->process (instance->state, &instance->host, instance->buffers, frames);

    for (stream = instance->audio; stream < instance->audio + instance->audio_count; ++stream)
        if (shared_read (&stream->is_watched) && ! instance->is_leaving)
            report_with_data (instance, CMAJ_STREAM, stream->endpoint, 0, 0, instance->buffers[stream->endpoint],
                              frames * stream->channels * (stream->is_double ? 8 : 4));

    return ! is_stuck (instance);
}

/* [audio] Adds one instance at a gain that moves by `slope` each frame, within 0 ... 1. */
static void mix (cmaj_engine* engine, cmaj_instance* instance, const float* input, float* output, int frames, float gain, float slope)
{
    int outputs = engine->outputs, frame, i;
    float* samples = engine->scratch;

    if (! instance || ! run (engine, instance, input, frames))
        return;

    if (! engine->is_live && gain == 1 && slope == 0)
    {
        instance_add_output (instance, output, outputs, frames);
        return;
    }

    memset (samples, 0, sizeof (float) * frames * outputs);
    instance_add_output (instance, samples, outputs, frames);

    for (frame = 0; frame < frames; ++frame)
    {
        float level = gain + slope * frame;
        level = level < 0 ? 0 : level > 1 ? 1 : level;

        for (i = frame * outputs; i < (frame + 1) * outputs; ++i)
        {
            if (IS_FINITE (samples[i]))
                output[i] += level * samples[i];
            else if (! instance->has_reported_not_finite)
            {
                instance->has_reported_not_finite = 1;
                report (engine, CMAJ_NOT_FINITE, instance->slot, instance, 0);
            }
        }
    }
}

/* [audio] The crossfade is linear, since after most edits the two builds are in phase. */
static void slot_render (cmaj_engine* engine, cmaj_slot* slot, const float* input, float* output, int frames)
{
    int is_fading = slot->faded_frames < slot->fade_frames;
    float step = is_fading ? 1.0f / slot->fade_frames : 0;
    float share = is_fading ? (slot->faded_frames + 1) * step : 1;

    if (slot->is_muted)
    {
        float fall = (float) (1 / (MUTE_SECONDS * engine->rate));

        mix (engine, slot->playing, input, output, frames, slot->gain * share, -fall * share);
        mix (engine, slot->leaving, input, output, frames, slot->gain * (1 - share), -fall * (1 - share));
        slot->gain = slot->gain > fall * frames ? slot->gain - fall * frames : 0;
    }
    else
    {
        mix (engine, slot->playing, input, output, frames, share, step);
        mix (engine, slot->leaving, input, output, frames, 1 - share, -step);
    }

    if (is_fading)
        slot->faded_frames += frames;

    if (slot->faded_frames >= slot->fade_frames)
        retire (engine, &slot->leaving);

    if (slot->playing && is_stuck (slot->playing))
        retire (engine, &slot->playing);
}
