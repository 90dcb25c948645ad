long long cmaj_gauge (long long* gauge)
{
    return shared_read (gauge);
}

void cmaj_set_flag (long long* flag, long long value)
{
    shared_write (flag, value);
}

int cmaj_engine_submit (cmaj_engine* engine, cmaj_command* command)
{
    int is_event = command->kind == CMAJ_EVENT || command->kind == CMAJ_MIDI;
    long long unfinished = engine->submitted - shared_read (&engine->gauges.finished_commands);

    command->order = engine->submitted;

    if (unfinished >= (is_event ? CMAJ_MAX_EVENTS : CMAJ_MAX_COMMANDS)
        || ! queue_write (&engine->commands, command, sizeof *command, 0, 0, 0))
        return 0;

    ++engine->submitted;
    return 1;
}

/* [audio] */
static void set_source (cmaj_engine* engine, const cmaj_command* command)
{
    if (engine->source)
        report (engine, CMAJ_RELEASED, 0, (void*) engine->source, 0);

    engine->source = command->pointer;
    engine->source_frames = command->number;
    engine->source_position = 0;
    engine->ignores_input = command->number == 0;
}

/* [audio] */
static void take_command (cmaj_engine* engine, cmaj_command* command)
{
    cmaj_slot* slot = engine->slots + command->slot;

    switch (command->kind)
    {
        case CMAJ_EVENT:
        case CMAJ_MIDI:
        case CMAJ_TRANSPORT:
            /* Late ones all fall on this frame, and so stay in the order that they were sent. */
            if (command->frame < engine->frame)
                command->frame = engine->frame;

            schedule_add (engine, command);
            return;

        case CMAJ_SWAP:
        case CMAJ_WITHDRAW:
            retire (engine, &slot->waiting);
            slot->waiting = command->pointer;
            slot->swap_frame = command->frame;
            slot->has_swap = command->kind == CMAJ_SWAP;
            break;

        case CMAJ_PANIC:
            for (slot = engine->slots; slot < engine->slots + CMAJ_SLOTS; ++slot)
                slot_mute (engine, slot);

            schedule_cancel (engine, command);
            break;

        case CMAJ_CANCEL:
            schedule_cancel (engine, command);
            break;

        case CMAJ_LIMITER:
            engine->bypasses_limiter = ! command->number;
            break;

        case CMAJ_SOURCE:
            set_source (engine, command);
            break;
    }

    command_finish (engine, command);
}

/* [audio] */
static void deliver (cmaj_engine* engine, const cmaj_command* command)
{
    cmaj_slot* slot = engine->slots + command->slot;

    if (command->kind == CMAJ_MIDI)
        slot_send_midi (engine, slot, command->number);
    else if (command->kind == CMAJ_TRANSPORT)
    {
        memcpy (&engine->transport, command->data, sizeof engine->transport);
        engine->position_is_due = 1;
    }
    else if (slot->playing && command->port < slot->playing->port_count)
        cmaj_instance_send (entering (slot->playing), slot->playing->ports[command->port],
                            command->pointer ? command->pointer : command->data, command->number);

    command_finish (engine, command);
}

/* [audio] Does all that is due at this frame, and returns the number of frames until more is. */
static long long catch_up (cmaj_engine* engine)
{
    long long clear = smaller (engine->block_size, CMAJ_MAX_FRAMES);
    cmaj_command command;
    cmaj_slot* slot;

    for (slot = engine->slots; slot < engine->slots + CMAJ_SLOTS; ++slot)
    {
        if (slot_swap_is_due (engine, slot))
            slot_swap (engine, slot);

        if (slot->has_swap && slot->swap_frame > engine->frame)
            clear = smaller (clear, slot->swap_frame - engine->frame);
    }

    while (schedule_take (engine, &command))
        deliver (engine, &command);

    if (engine->position_is_due)
        for (slot = engine->slots; slot < engine->slots + CMAJ_SLOTS; ++slot)
            if (slot->playing)
            {
                cmaj_instance_tell (entering (slot->playing), &engine->transport);
                instance_tell_position (slot->playing, &engine->transport, engine->frame, engine->rate);
            }

    engine->position_is_due = 0;
    return engine->scheduled ? smaller (clear, engine->schedule[0].frame - engine->frame) : clear;
}

/* [audio] */
static const float* choose_input (cmaj_engine* engine, const float* input, int frames)
{
    float* looped = engine->scratch + CMAJ_MAX_FRAMES * engine->outputs;
    int done, count;

    if (! engine->source)
        return engine->ignores_input ? 0 : input;

    for (done = 0; done < frames; done += count)
    {
        count = (int) smaller (frames - done, engine->source_frames - engine->source_position);
        memcpy (looped + done * engine->inputs, engine->source + (long) engine->source_position * engine->inputs,
                sizeof (float) * count * engine->inputs);
        engine->source_position = (engine->source_position + count) % engine->source_frames;
    }

    return looped;
}

int cmaj_engine_render (cmaj_engine* engine, const float* input, float* output, int frames)
{
    unsigned long mode = flush_denormals();
    long long waiting = cmaj_queue_waiting (&engine->commands);
    int done = 0, next_block = 0;
    cmaj_command command;
    cmaj_slot* slot;

    /* Only those that are here now, so that a flood of commands cannot hold the block up for ever. */
    while (waiting > 0)
    {
        waiting -= cmaj_queue_read (&engine->commands, &command, sizeof command);
        take_command (engine, &command);
    }

    while (done < frames)
    {
        float* target = output + (long) done * engine->outputs;
        const float* source;
        int count;

        if (done >= next_block)
        {
            engine->position_is_due |= engine->transport.is_playing;
            next_block = done + engine->block_size;
        }

        count = (int) smaller (catch_up (engine), smaller (frames, next_block) - done);
        source = choose_input (engine, input ? input + (long) done * engine->inputs : 0, count);
        memset (target, 0, sizeof (float) * count * engine->outputs);

        for (slot = engine->slots; slot < engine->slots + CMAJ_SLOTS; ++slot)
            if (slot->playing || slot->leaving || slot->is_muted)
                slot_render (engine, slot, source, target, count);

        if (engine->is_live)
            finish_output (engine, target, count);

        engine->frame += count;
        done += count;

        if (! engine->is_live && cmaj_queue_waiting (&engine->reports) > CMAJ_REPORT_RESERVE)
            break;
    }

    shared_write (&engine->gauges.running, 0);
    shared_write (&engine->gauges.frame, engine->frame);
    set_float_mode (mode);
    return done;
}
