/* The transcendental functions: the C library's, or faster ones of our own where they can be built.

   The plain names are always the library's, and round as the constant folder does, which matters when
   the result is a pitch. Code that runs in every frame calls the `fast_` ones, and those ending in
   `_lanes`, which work in place on a run of numbers. */
#ifndef CMAJ_MATHS_H
#define CMAJ_MATHS_H

#define CMAJ_FROM_LIBRARY(name) \
    CMAJ_DECLARE_1 (name) \
    CMAJ_INLINE float cmaj_##name##_f32 (float x) { return CMAJ_LIBRARY (name##f) (x); } \
    CMAJ_INLINE double cmaj_##name##_f64 (double x) { return CMAJ_LIBRARY (name) (x); }

#define CMAJ_DEFINE_LANES(name, T, suffix, function) \
    CMAJ_INLINE void cmaj_##name##_lanes_##suffix (T* x, int count) \
    { \
        for (int i = 0; i < count; ++i) \
            x[i] = function (x[i]); \
    }

CMAJ_FROM_LIBRARY (exp) CMAJ_FROM_LIBRARY (log) CMAJ_FROM_LIBRARY (log10)
CMAJ_FROM_LIBRARY (asin) CMAJ_FROM_LIBRARY (acos) CMAJ_FROM_LIBRARY (atan)
CMAJ_FROM_LIBRARY (sin) CMAJ_FROM_LIBRARY (cos) CMAJ_FROM_LIBRARY (tan)
CMAJ_FROM_LIBRARY (sinh) CMAJ_FROM_LIBRARY (cosh) CMAJ_FROM_LIBRARY (tanh)
CMAJ_FROM_LIBRARY (asinh) CMAJ_FROM_LIBRARY (acosh) CMAJ_FROM_LIBRARY (atanh)

CMAJ_DECLARE_2 (pow) CMAJ_DECLARE_2 (atan2)
#define cmaj_pow_f32 CMAJ_LIBRARY (powf)
#define cmaj_pow_f64 CMAJ_LIBRARY (pow)
#define cmaj_atan2_f32 CMAJ_LIBRARY (atan2f)
#define cmaj_atan2_f64 CMAJ_LIBRARY (atan2)

#if CMAJ_GNU && (defined(__FMA__) || defined(__ARM_FEATURE_FMA))
    #include "fast_maths.h"
    CMAJ_DEFINE_LANES (exp, float, f32, cmaj_exp_core_f32)
    CMAJ_DEFINE_LANES (log, float, f32, cmaj_log_core_f32)
#else
    #define cmaj_fast_sin_f32 cmaj_sin_f32
    #define cmaj_fast_sin_f64 cmaj_sin_f64
    #define cmaj_fast_cos_f32 cmaj_cos_f32
    #define cmaj_fast_cos_f64 cmaj_cos_f64
    #define cmaj_fast_tan_f32 cmaj_tan_f32
    #define cmaj_fast_tan_f64 cmaj_tan_f64
    #define cmaj_fast_tanh_f32 cmaj_tanh_f32
    #define cmaj_fast_tanh_f64 cmaj_tanh_f64
    CMAJ_DEFINE_LANES (sin, float, f32, cmaj_sin_f32)
    CMAJ_DEFINE_LANES (cos, float, f32, cmaj_cos_f32)
    CMAJ_DEFINE_LANES (sin, double, f64, cmaj_sin_f64)
    CMAJ_DEFINE_LANES (cos, double, f64, cmaj_cos_f64)
    CMAJ_DEFINE_LANES (exp, float, f32, cmaj_exp_f32)
    CMAJ_DEFINE_LANES (log, float, f32, cmaj_log_f32)
#endif

CMAJ_DEFINE_LANES (exp, double, f64, cmaj_exp_f64)
CMAJ_DEFINE_LANES (log, double, f64, cmaj_log_f64)

#endif
