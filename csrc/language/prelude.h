/* All that generated C includes. Every function here is pure, and may run on any thread. */
#ifndef CMAJ_PRELUDE_H
#define CMAJ_PRELUDE_H

#include "../program.h"
#include "compiler.h"
#include "context.h"
#include "integers.h"
#include "floats.h"
#include "maths.h"
#include "slices.h"
#include "vectors.h"
#include "lanes.h"

#endif
