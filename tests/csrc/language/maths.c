/* Exposes the inline maths to test_maths.py. Each function works in place on `count` numbers. */
#include "language/prelude.h"

#define EACH(name, T, suffix) \
    void name##_##suffix (T* x, int count) { for (int i = 0; i < count; ++i) x[i] = cmaj_fast_##name##_##suffix (x[i]); }
#define RUN(name, T, suffix) void name##_##suffix (T* x, int count) { cmaj_##name##_lanes_##suffix (x, count); }

EACH (sin, float, f32) EACH (cos, float, f32) EACH (tan, float, f32) EACH (tanh, float, f32)
EACH (sin, double, f64) EACH (cos, double, f64) EACH (tan, double, f64) EACH (tanh, double, f64)
RUN (exp, float, f32) RUN (log, float, f32)

void fmod_f32 (float* x, const float* y, int count)
{
    for (int i = 0; i < count; ++i)
        x[i] = cmaj_fmod_f32 (x[i], y[i]);
}

void fmod_across_lanes_f32 (float* x, const float* y, int count)
{
    for (int i = 0; i + CMAJ_LANES <= count; i += CMAJ_LANES)
        CMAJ_STORE_LANES (x + i, cmaj_fmod_f32s (CMAJ_JOIN_LANES (cmaj_f32s, (x + i)), CMAJ_JOIN_LANES (cmaj_f32s, (y + i)),
                                                 cmaj_splat_i32s (-1)));
}
