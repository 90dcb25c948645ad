/* What every generated function can reach: the host, the globals and the frame being rendered.
   All of this is for the thread that owns the state. */
#ifndef CMAJ_CONTEXT_H
#define CMAJ_CONTEXT_H

/* The first member of `cmaj_state`. lang/cmajor/emit/state.py knows its size. */
typedef struct cmaj_context
{
    cmaj_host* host;

    /* While a block is rendered stage by stage: the buffers between the stages, and the function
       that brings those after the running one up to `frame`, ready for an event. */
    void* wires;
    void (*catch_up) (struct cmaj_context*);

    double frequency;
    int session;
    int frame;
    int last_id;
} cmaj_context;

/* Takes an event from the instance `sender` to wherever its parent has connected it. */
typedef void (*cmaj_sender) (cmaj_context*, void* sender, int event, int index, const void* data);

#define CMAJ_SEND(cx, send, self, event, index, data) \
    do { \
        if (CMAJ_RARELY (send && (cx)->catch_up)) (cx)->catch_up (cx); \
        if (send) send (cx, self, event, index, data); \
    } while (0)

#define CMAJ_PARENT(type, member, child) ((type*) (void*) ((char*) (child) - CMAJ_OFFSET (type, member)))

#define CMAJ_GLOBALS(cx) ((cmaj_state*) (void*) (cx))
#define CMAJ_EXTERNAL(cx, number, type) (*(type*) (cx)->host->externals[number])
#define CMAJ_NATIVE(cx, number, type) ((type) (cx)->host->natives[number])
#define CMAJ_INTERRUPTED(cx) CMAJ_RARELY ((cx)->host->interrupt)

/* The host allocates by the description, which was worked out for 64-bit pointers. */
#define CMAJ_CHECK_STATE_SIZE(bytes) \
    typedef char cmaj_state_is_as_described[sizeof (cmaj_state) == (bytes) || sizeof (void*) < 8 ? 1 : -1];

static inline void cmaj_stop (cmaj_context* cx, int loop)
{
    if (! cx->host->stopped_at)
        cx->host->stopped_at = loop + 1;
}

static inline void cmaj_output_event (cmaj_context* cx, int endpoint, int type, const void* data)
{
    if (cx->host->output_event)
        cx->host->output_event (cx->host->user, endpoint, type, cx->frame, data);
}

/* A ramp from or to an infinity or NaN would never arrive, so that is a jump too. */
#define CMAJ_START_RAMP(ramp, value, target, frames) \
    do { \
        (ramp).step_ = ((target) - (value)) / ((frames) > 1 ? (frames) : 1); \
        (ramp).remaining_ = (frames) > 1 && (ramp).step_ - (ramp).step_ == 0 ? (frames) : 0; \
        if (! (ramp).remaining_) (value) = (target); \
    } while (0)

#define CMAJ_STEP_RAMP(ramp, value) \
    do { if ((ramp).remaining_ > 0) { --(ramp).remaining_; (value) += (ramp).step_; } } while (0)

#endif
