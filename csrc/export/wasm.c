/* What the JavaScript class calls. It has one instance for each WebAssembly instance, and places the
   stream buffers and event data itself, after `patch_free_memory`. */

#define EXPORT(name) __attribute__ ((export_name (name)))

__attribute__ ((import_module ("env"), import_name ("outputEvent")))
void patch_tell_javascript (int endpoint, int type, int frame, const void* data);

extern char __heap_base;

static cmaj_state patch_state CMAJ_ALIGNED (CMAJ_STATE_ALIGNMENT);
static cmaj_host patch_host;

static void patch_output_event (void* user, int endpoint, int type, int frame, const void* data)
{
    patch_tell_javascript (endpoint, type, frame, data);
}

EXPORT ("freeMemory") void* patch_free_memory (void) { return &__heap_base; }

EXPORT ("start") void patch_start (double rate, int session)
{
    CMAJ_CLEAR (patch_state);
    patch_host.output_event = patch_output_event;
    patch_host.externals = patch_externals;
    cmaj_init (&patch_state, &patch_host, rate, session);
}

EXPORT ("sendEvent") void patch_send_event (int endpoint, int type, const void* data)
{
    cmaj_send_event (&patch_state, &patch_host, endpoint, type, data);
}

EXPORT ("setValue") void patch_set_value (int endpoint, const void* data, int ramp_frames)
{
    cmaj_set_value (&patch_state, endpoint, data, ramp_frames);
}

EXPORT ("getValue") void patch_get_value (int endpoint, void* data)
{
    cmaj_get_value (&patch_state, endpoint, data);
}

EXPORT ("process") void patch_process (void* const* streams, int frames)
{
    cmaj_process (&patch_state, &patch_host, streams, frames);
}
