/* Values this close count as the same, so that a last digit rounded differently resets nothing. A
   real edit that small still shows in the exact comparison of the probed states. */
#define RELATIVE_TOLERANCE 1e-5
#define ABSOLUTE_TOLERANCE 1e-9

/* A longer delay line plays silence, then what it held: this many frames ease the edge between. */
#define RING_EDGE_FRAMES 256

typedef struct { const char* data; int size; } slice_value;

#define OLD_AT(state, span, i) ((state) + (span)->old_offset + (i) * (span)->old_stride)
#define NEW_AT(state, span, i) ((state) + (span)->new_offset + (i) * (span)->new_stride)

/* [any] */
static int is_float (const cmaj_span* span)
{
    return span->leaf == CMAJ_FLOAT32 || span->leaf == CMAJ_FLOAT64;
}

/* [any] */
static double float_at (const cmaj_span* span, const char* place)
{
    return span->leaf == CMAJ_FLOAT32 ? *(const float*) place : *(const double*) place;
}

/* [any] The new number of an enum item, or -1. */
static int renumbered (const cmaj_plan* plan, const cmaj_span* span, int item)
{
    const int* table = plan->maps + span->detail;
    return item >= 0 && item < table[0] ? table[1 + item] : -1;
}

/* [any] */
static int leaves_close (const cmaj_span* span, const char* a, const char* b)
{
    double x, y;

    if (memcmp (a, b, span->size) == 0)
        return 1;

    if (! is_float (span))
        return 0;

    x = float_at (span, a);
    y = float_at (span, b);
    return IS_FINITE (x - y)
        && magnitude (x - y) <= RELATIVE_TOLERANCE * (magnitude (x) + magnitude (y)) + ABSOLUTE_TOLERANCE;
}

/* [any] Whether one leaf means the same in a state of each build. */
static int leaves_agree (const cmaj_plan* plan, const cmaj_span* span, const char* old, const char* new, int exactly)
{
    if (span->leaf == CMAJ_ITEM)
        return renumbered (plan, span, *(const int*) old) == *(const int*) new;

    return exactly ? memcmp (old, new, span->size) == 0 : leaves_close (span, old, new);
}

/* [any] */
static int is_packed (const cmaj_span* span)
{
    return span->old_stride == span->size && span->new_stride == span->size;
}

/* [control] */
static int builds_agree (const cmaj_plan* plan, const cmaj_span* span, const char* old, const char* new, int exactly)
{
    long long count = smaller (span->old_count, span->new_count), i;

    if (span->leaf != CMAJ_ITEM && is_packed (span)
        && memcmp (OLD_AT (old, span, 0), NEW_AT (new, span, 0), count * span->size) == 0)
        return 1;

    for (i = 0; i < count; ++i)
        if (! leaves_agree (plan, span, OLD_AT (old, span, i), NEW_AT (new, span, i), exactly))
            return 0;

    return 1;
}

int cmaj_plan_judge (cmaj_plan* plan)
{
    int edited = 0, i;

    for (i = 0; i < plan->span_count; ++i)
    {
        cmaj_span* span = plan->spans + i;

        if (span->verdict == CMAJ_NEW_NODE || span->leaf == CMAJ_RESUME || span->leaf == CMAJ_SLICE || span->ring)
            continue;

        if (! builds_agree (plan, span, plan->old_started, plan->new_started, 0))
            span->verdict = CMAJ_EDITED;
        else if (! builds_agree (plan, span, plan->old_probed, plan->new_probed, 1))
            span->verdict = CMAJ_SUSPECT;

        edited += span->verdict == CMAJ_EDITED;
    }

    return edited;
}

void cmaj_plan_rewind (const cmaj_plan* plan, char* state)
{
    const cmaj_span* span;
    long long i;

    for (span = plan->spans; span < plan->spans + plan->span_count; ++span)
        if (span->verdict == CMAJ_NEW_NODE)
            for (i = 0; i < span->new_count; ++i)
                memcpy (NEW_AT (state, span, i), NEW_AT (plan->new_started, span, i), span->size);
}

unsigned long long cmaj_plan_digest (const cmaj_plan* plan, const char* state)
{
    unsigned long long hash = 0;
    const cmaj_span* span;
    long long i, byte;

    for (span = plan->spans; span < plan->spans + plan->span_count; ++span)
        if (span->verdict == CMAJ_EDITED)
            for (i = 0; i < span->new_count; ++i)
                for (byte = 0; byte < span->size; ++byte)
                    hash = (hash ^ (unsigned char) NEW_AT (state, span, i)[byte]) * 0x100000001b3ull;

    return hash;
}

/* [audio] `detail` is the size of an element. */
static int carry_slice (const cmaj_plan* plan, const cmaj_span* span, const slice_value* live, slice_value* target)
{
    long long address = (long long) live->data;
    const cmaj_region* region;

    if (live->size == 0)
    {
        *target = *live;
        return 1;
    }

    for (region = plan->regions; region < plan->regions + plan->region_count; ++region)
    {
        long long offset = address - region->old_address;

        if (offset >= 0 && offset + live->size * span->detail <= region->size)
        {
            target->data = (const char*) (region->new_address + offset);
            target->size = live->size;
            return 1;
        }
    }

    return 0;
}

/* [audio] Returns 0, and leaves the target alone, if the value has no place in the new build. */
static int carry_leaf (const cmaj_plan* plan, const cmaj_span* span, const char* live, char* target)
{
    int number;

    switch (span->leaf)
    {
        case CMAJ_FLOAT32:
        case CMAJ_FLOAT64:
            if (! IS_FINITE (float_at (span, live)))
                return memcmp (live, target, span->size) == 0; /* as an unset minimum might be */
            break;

        case CMAJ_WRAP:
            *(int*) target = (int) wrapped (*(const int*) live, span->detail);
            return 1;

        case CMAJ_CLAMP:
            *(int*) target = (int) smaller (*(const int*) live, span->detail - 1);
            return 1;

        case CMAJ_ITEM:
        case CMAJ_RESUME:
            number = renumbered (plan, span, *(const int*) live);

            if (number >= 0)
                *(int*) target = number;

            return number >= 0;

        case CMAJ_SLICE:
            return carry_slice (plan, span, (const slice_value*) live, (slice_value*) target);
    }

    memcpy (target, live, span->size);
    return 1;
}

/* [audio] Written without branches so that it vectorises: delay lines run to megabytes. */
static int all_finite (const cmaj_span* span, const char* values, long long count)
{
    const unsigned* words = (const unsigned*) values;
    unsigned overflow = 0;
    long long i;

    /* Adding one to an exponent of all ones carries into the sign's place. */
    if (span->leaf == CMAJ_FLOAT32)
        for (i = 0; i < count; ++i)
            overflow |= (words[i] & 0x7f800000u) + 0x00800000u;
    else
        for (i = 0; i < count; ++i)
            overflow |= (words[2 * i + 1] & 0x7ff00000u) + 0x00100000u;

    return overflow >> 31 == 0;
}

/* [audio] */
static void carry_run (const cmaj_plan* plan, cmaj_span* span, const char* live, char* state,
                       long long from, long long to, long long count)
{
    const char* source = OLD_AT (live, span, from);
    char* target = NEW_AT (state, span, to);
    long long i;

    if (is_packed (span) && (span->leaf == CMAJ_PLAIN || (is_float (span) && all_finite (span, source, count))))
        memcpy (target, source, count * span->size);
    else
        for (i = 0; i < count; ++i)
            if (! carry_leaf (plan, span, source + i * span->old_stride, target + i * span->new_stride))
                span->verdict = CMAJ_LOST;
}

/* [audio] */
static void carry_unedited (const cmaj_plan* plan, const cmaj_span* span, const char* live, char* state)
{
    long long count = smaller (span->old_count, span->new_count), i;

    for (i = 0; i < count; ++i)
    {
        const char* old = OLD_AT (plan->old_started, span, i);
        const char* new = NEW_AT (plan->new_started, span, i);

        if (leaves_agree (plan, span, old, new, 0))
            carry_leaf (plan, span, OLD_AT (live, span, i), NEW_AT (state, span, i));
        else if (span->leaf == CMAJ_WRAP) /* a position moves by as much as its start did */
            *(int*) NEW_AT (state, span, i) = (int) wrapped (
                (long long) *(const int*) OLD_AT (live, span, i) + *(const int*) new - *(const int*) old, span->detail);
    }
}

/* [audio] */
static int music_has_written (const cmaj_plan* plan, const cmaj_span* span, const char* live)
{
    long long i;

    for (i = 0; i < span->old_count; ++i)
        if (! leaves_close (span, OLD_AT (live, span, i), OLD_AT (plan->old_probed, span, i)))
            return 1;

    return 0;
}

/* [audio] A counter that runs on past the buffer's end, to be wrapped at each use, keeps its value. */
static long long new_write_position (const cmaj_ring* ring, const char* live)
{
    long long position = *(const int*) (live + ring->old_cursor);
    return position >= 0 && position < ring->old_size ? position % ring->new_size : position;
}

/* [any] */
static long long distance_behind (const char* state, long long cursor, long long other, long long size)
{
    return wrapped ((long long) *(const int*) (state + cursor) - *(const int*) (state + other), size);
}

/* [audio] A read position stays as far behind the write position, unless the edit moved it. */
static void carry_cursor (const cmaj_plan* plan, const cmaj_span* span, const cmaj_ring* ring, const char* live, char* state)
{
    long long position = new_write_position (ring, live);

    if (span->old_offset != ring->old_cursor)
        position = wrapped (position - distance_behind (live, ring->old_cursor, span->old_offset, ring->old_size)
                                     + distance_behind (plan->old_probed, ring->old_cursor, span->old_offset, ring->old_size)
                                     - distance_behind (plan->new_probed, ring->new_cursor, span->new_offset, ring->new_size),
                            ring->new_size);

    *(int*) (state + span->new_offset) = (int) (span->leaf == CMAJ_PLAIN ? position : wrapped (position, span->detail));
}

/* [audio] Each sample keeps its age. The one under the cursor is the oldest or the newest, depending
   on whether the patch moves before or after it writes, and stays under the cursor. */
static void carry_ring (const cmaj_plan* plan, cmaj_span* span, const cmaj_ring* ring, const char* live, char* state)
{
    long long kept = smaller (ring->old_size, ring->new_size), left = kept, i;
    long long lowest = ring->step > 0 ? 1 - kept : 0;
    long long cursor = new_write_position (ring, live);
    long long from = *(const int*) (live + ring->old_cursor) + lowest, to = cursor + lowest;
    long long edge = is_float (span) && ring->new_size > kept ? smaller (RING_EDGE_FRAMES, kept / 4) : 0;

    while (left > 0)
    {
        long long count;

        from = wrapped (from, ring->old_size);
        to = wrapped (to, ring->new_size);
        count = smaller (left, smaller (ring->old_size - from, ring->new_size - to));
        carry_run (plan, span, live, state, from, to, count);
        from += count;
        to += count;
        left -= count;
    }

    for (i = 0; i < edge; ++i)
    {
        char* sample = NEW_AT (state, span, wrapped (cursor - ring->step * (kept - 1 - i), ring->new_size));

        if (span->leaf == CMAJ_FLOAT32)
            *(float*) sample *= (float) i / edge;
        else
            *(double*) sample *= (double) i / edge;
    }
}

/* [audio] Between two blocks. The verdicts afterwards say what happened. */
static void plan_apply (cmaj_plan* plan, const char* live, char* state)
{
    cmaj_span* span;

    for (span = plan->spans; span < plan->spans + plan->span_count; ++span)
    {
        if (span->verdict == CMAJ_NEW_NODE || span->verdict == CMAJ_RECOMPUTED)
            continue;

        /* The new build has pointed an untouched slice at the new build's own data. */
        if (span->leaf == CMAJ_SLICE && ! music_has_written (plan, span, live))
            continue;

        if (span->ring && span->old_count == span->new_count)
            carry_cursor (plan, span, plan->rings + span->ring - 1, live, state);
        else if (span->ring)
            carry_ring (plan, span, plan->rings + span->ring - 1, live, state);
        else if (span->verdict == CMAJ_EDITED)
            carry_unedited (plan, span, live, state);
        else if (span->verdict == CMAJ_SUSPECT && ! music_has_written (plan, span, live))
            span->verdict = CMAJ_RECOMPUTED;
        else
            carry_run (plan, span, live, state, 0, 0, smaller (span->old_count, span->new_count));

        /* main() starts again, not from where the probe left it. */
        if (span->leaf == CMAJ_RESUME && span->verdict == CMAJ_LOST)
            *(int*) NEW_AT (state, span, 0) = *(const int*) NEW_AT (plan->new_started, span, 0);
    }
}
