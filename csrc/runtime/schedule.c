/* The commands that wait for their frame: a binary heap, earliest first, then in the order sent. */

/* [audio] */
static void report (cmaj_engine* engine, int kind, int slot, void* subject, int detail)
{
    cmaj_report entry = { engine->frame, subject, kind, slot, 0, detail, 0, 0 };
    queue_write (&engine->reports, &entry, sizeof entry, 0, 0, 0);
}

/* [audio] Gives a command's room, and any memory that it borrowed, back to the control thread. */
static void command_finish (cmaj_engine* engine, const cmaj_command* command)
{
    if (command->kind == CMAJ_EVENT && command->pointer)
        report (engine, CMAJ_RELEASED, command->slot, command->pointer, 0);

    shared_add (&engine->gauges.finished_commands, 1);
}

/* [audio] */
static int comes_before (const cmaj_command* a, const cmaj_command* b)
{
    return a->frame != b->frame ? a->frame < b->frame : a->order < b->order;
}

/* [audio] */
static void schedule_add (cmaj_engine* engine, const cmaj_command* command)
{
    cmaj_command* heap = engine->schedule;
    int place = engine->scheduled++;

    for (; place > 0 && comes_before (command, heap + (place - 1) / 2); place = (place - 1) / 2)
        heap[place] = heap[(place - 1) / 2];

    heap[place] = *command;
}

/* [audio] Puts `command` at `place` or below it. */
static void schedule_sink (cmaj_engine* engine, int place, cmaj_command command)
{
    cmaj_command* heap = engine->schedule;
    int child;

    for (; (child = 2 * place + 1) < engine->scheduled; place = child)
    {
        if (child + 1 < engine->scheduled && comes_before (heap + child + 1, heap + child))
            ++child;

        if (! comes_before (heap + child, &command))
            break;

        heap[place] = heap[child];
    }

    heap[place] = command;
}

/* [audio] Returns 0 if nothing is due. */
static int schedule_take (cmaj_engine* engine, cmaj_command* command)
{
    if (engine->scheduled == 0 || engine->schedule[0].frame > engine->frame)
        return 0;

    *command = engine->schedule[0];
    --engine->scheduled;
    schedule_sink (engine, 0, engine->schedule[engine->scheduled]);
    return 1;
}

/* [audio] Drops the events that a CMAJ_CANCEL or a CMAJ_PANIC covers. */
static void schedule_cancel (cmaj_engine* engine, const cmaj_command* order)
{
    cmaj_command* heap = engine->schedule;
    int kept = 0, i;

    for (i = 0; i < engine->scheduled; ++i)
    {
        int is_covered = order->kind == CMAJ_PANIC || (heap[i].group == order->group && heap[i].frame >= order->frame);

        if (is_covered && heap[i].kind != CMAJ_TRANSPORT)
            command_finish (engine, heap + i);
        else
            heap[kept++] = heap[i];
    }

    engine->scheduled = kept;

    for (i = kept / 2 - 1; i >= 0; --i)
        schedule_sink (engine, i, heap[i]);
}
