/* Carries state from the playing build into the next.

   This is a three-way merge. Each build is started on the side with the same parameter values, and
   its state is kept twice: `started`, before any frame, and `probed`, after a few silent ones.
   Where the two builds differ there, the edit made the difference. Where the live state differs from
   its own build's, the music did. The new state begins as its `probed` one. */
#ifndef CMAJ_CARRY_H
#define CMAJ_CARRY_H

enum cmaj_leaf
{
    CMAJ_PLAIN,   /* any bits are a valid value */
    CMAJ_FLOAT32,
    CMAJ_FLOAT64,
    CMAJ_WRAP,    /* into 0 ... detail - 1 */
    CMAJ_CLAMP,
    CMAJ_ITEM,    /* of an enum, renumbered by the table at maps[detail] */
    CMAJ_RESUME,  /* where main() waits, renumbered likewise; the edit never decides it */
    CMAJ_SLICE
};

enum cmaj_verdict
{
    CMAJ_KEEP,       /* the builds start alike: copy the live values */
    CMAJ_EDITED,     /* they differ when started: copy only the elements that do not */
    CMAJ_SUSPECT,    /* they differ when probed: copy unless the music has left it as it was then */
    CMAJ_RECOMPUTED, /* not copied: a suspect that the music had left alone, or by the host's order */
    CMAJ_LOST,       /* a live value had no counterpart */
    CMAJ_NEW_NODE    /* there is nothing to copy, and it must not miss its first frames */
};

/* Evenly spaced leaves of one type. Offsets and strides are in bytes. */
typedef struct cmaj_span
{
    long long leaf, size, detail;
    long long old_offset, old_stride, old_count;
    long long new_offset, new_stride, new_count;
    long long ring; /* 1 + its number, for a ring's buffer or cursor */
    long long verdict;
} cmaj_span;

/* A delay line whose length changes: the offsets of its int32 write position, which moves by `step`. */
typedef struct cmaj_ring
{
    long long old_cursor, old_size, new_cursor, new_size, step;
} cmaj_ring;

/* Memory that a live slice may point into, and where the same data is for the new build. */
typedef struct cmaj_region
{
    long long old_address, size, new_address;
} cmaj_region;

typedef struct cmaj_plan
{
    cmaj_span* spans;
    int span_count;
    const cmaj_ring* rings;
    const cmaj_region* regions;
    int region_count;
    const int* maps; /* each table is its length, then a new number or -1 for each old one */
    const char *old_started, *old_probed, *new_started, *new_probed;
} cmaj_plan;

/* [control] Sets the verdicts, and returns how many are CMAJ_EDITED. */
int cmaj_plan_judge (cmaj_plan* plan);

/* [owner] Winds the new nodes of `state` back to `new_started`. */
void cmaj_plan_rewind (const cmaj_plan* plan, char* state);

/* [control] A hash of the CMAJ_EDITED spans of a state of the new build. */
unsigned long long cmaj_plan_digest (const cmaj_plan* plan, const char* state);

#endif
