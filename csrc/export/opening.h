#include <ctype.h>
#include <locale.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The sound must not depend on the caller's flags. clang has no pragma for -fno-strict-aliasing. */
#if defined(__clang__)
    #pragma STDC FP_CONTRACT OFF
#elif defined(__GNUC__)
    #pragma GCC optimize ("no-strict-aliasing", "fp-contract=off", "no-tree-slp-vectorize")
    /* It takes the endpoints that a call cannot name for ones that it might. */
    #pragma GCC diagnostic ignored "-Warray-bounds"
    #pragma GCC diagnostic ignored "-Wstrict-aliasing"
#endif

#define CMAJ_API static
