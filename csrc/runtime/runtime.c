/* The real-time runtime, as one translation unit. It builds with TinyCC as well as gcc and clang.

   Every function is tagged with the thread that may call it:
     [audio]    the one that renders. It allocates nothing, takes no lock and never blocks.
     [control]  any other, one at a time.
     [owner]    whichever has an instance: the thread that made it, then from the swap command until
                CMAJ_RETIRED the audio thread.
     [any]      any thread at any time.

   The runtime owns no memory. The host allocates everything, zeroed, and frees it. */
#include "system.h"

#include "../program.h"
#include "queue.h"
#include "carry.h"
#include "instance.h"
#include "engine.h"
#include "drivers.h"
#include "playout.h"

#include "queue.c"
#include "carry.c"
#include "instance.c"
#include "schedule.c"
#include "slot.c"
#include "output.c"
#include "engine.c"
#include "drivers.c"
#include "playout.c"
