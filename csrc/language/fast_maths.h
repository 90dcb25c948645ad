/* Inline sine, cosine, tangent, tanh, exp and log, for machines with a fused multiply-add.

   Each reduces its argument to a short interval and evaluates a polynomial there. The `_core`
   functions have no branch, so a loop over them is vectorised. Their errors are listed in
   docs/performance.md and measured by tests/csrc/language/test_maths.py. */
#ifndef CMAJ_FAST_MATHS_H
#define CMAJ_FAST_MATHS_H

/* Adding one of these rounds to a whole number, which then stands in the low bits of the sum. */
#define CMAJ_ROUNDER_F32 12582912.0f
#define CMAJ_ROUNDER_F64 6755399441055744.0

/* Past these, three terms of pi no longer give an accurate remainder, and libm takes over. */
#define CMAJ_SINE_LIMIT_F32 32768.0f
#define CMAJ_SINE_LIMIT_F64 1073741824.0

/* sin (x + pi * shift), for a shift of 0 or 1/2. The three terms of pi have one sign, so -0 stays -0. */
CMAJ_INLINE float cmaj_sine_core_f32 (float x, float shift)
{
    float rounded = shift == 0 ? __builtin_fmaf (x, 0.318309886f, CMAJ_ROUNDER_F32)
                               : __builtin_fmaf (x, 0.318309886f, shift) + CMAJ_ROUNDER_F32;
    float turns = rounded - CMAJ_ROUNDER_F32 - shift;
    float r = __builtin_fmaf (turns, -3.1415925f, x);
    r = __builtin_fmaf (turns, -1.50995788e-07f, r);
    r = __builtin_fmaf (turns, -1.07806051e-14f, r);
    r = cmaj_from_bits_i32 (cmaj_to_bits_f32 (r) ^ cmaj_shift_left_i32 (cmaj_to_bits_f32 (rounded), 31));

    /* A minimax fit of sin (r) / r over a quarter turn. */
    float s = r * r;
    float p = __builtin_fmaf (__builtin_fmaf (s, 2.60193037e-06f, -0.000198079354f), s * s,
                              __builtin_fmaf (s, 0.00833304468f, -0.166666588f));
    return r * __builtin_fmaf (p, s, 1.0f);
}

CMAJ_INLINE double cmaj_sine_core_f64 (double x, double shift)
{
    double rounded = shift == 0 ? __builtin_fma (x, 0.3183098861837907, CMAJ_ROUNDER_F64)
                                : __builtin_fma (x, 0.3183098861837907, shift) + CMAJ_ROUNDER_F64;
    double turns = rounded - CMAJ_ROUNDER_F64 - shift;
    double r = __builtin_fma (turns, -3.141592653589793, x);
    r = __builtin_fma (turns, -1.224646799147353e-16, r);
    r = __builtin_fma (turns, -2.1657133478438278e-32, r);
    r = cmaj_from_bits_i64 (cmaj_to_bits_f64 (r) ^ cmaj_shift_left_i64 (cmaj_to_bits_f64 (rounded), 63));

    /* Taylor's series, in pairs of terms to shorten the chain of dependent operations. */
    double s = r * r, q = s * s;
    double p = __builtin_fma (s, 1 / 51090942171709440000.0, -1 / 121645100408832000.0);
    p = __builtin_fma (p, q, __builtin_fma (s, 1 / 355687428096000.0, -1 / 1307674368000.0));
    p = __builtin_fma (p, q, __builtin_fma (s, 1 / 6227020800.0, -1 / 39916800.0));
    p = __builtin_fma (p, q, __builtin_fma (s, 1 / 362880.0, -1 / 5040.0));
    p = __builtin_fma (__builtin_fma (p, s, 1 / 120.0), s, -1 / 6.0);
    return r * __builtin_fma (p, s, 1.0);
}

#define CMAJ_DEFINE_SINE(name, shift, T, suffix, f, limit) \
    CMAJ_INLINE T cmaj_fast_##name##_##suffix (T x) \
    { \
        if (CMAJ_RARELY (! (cmaj_abs_##suffix (x) < limit))) \
            return __builtin_##name##f (x); \
        return cmaj_sine_core_##suffix (x, shift); \
    } \
    CMAJ_INLINE void cmaj_##name##_lanes_##suffix (T* x, int count) \
    { \
        int is_large = 0; \
        for (int i = 0; i < count; ++i) \
            is_large |= ! (cmaj_abs_##suffix (x[i]) < limit); \
        if (CMAJ_RARELY (is_large)) \
            for (int i = 0; i < count; ++i) x[i] = cmaj_fast_##name##_##suffix (x[i]); \
        else \
            for (int i = 0; i < count; ++i) x[i] = cmaj_sine_core_##suffix (x[i], shift); \
    }

CMAJ_DEFINE_SINE (sin, 0.0f, float, f32, f, CMAJ_SINE_LIMIT_F32)
CMAJ_DEFINE_SINE (cos, 0.5f, float, f32, f, CMAJ_SINE_LIMIT_F32)
CMAJ_DEFINE_SINE (sin, 0.0, double, f64, , CMAJ_SINE_LIMIT_F64)
CMAJ_DEFINE_SINE (cos, 0.5, double, f64, , CMAJ_SINE_LIMIT_F64)

/* A filter's pitch hangs on its tangent, so the float one is worked out in double and rounded once. */
CMAJ_NOINLINE __attribute__ ((const)) double cmaj_fast_tan_f64 (double x) { return cmaj_fast_sin_f64 (x) / cmaj_fast_cos_f64 (x); }
CMAJ_INLINE float cmaj_fast_tan_f32 (float x) { return (float) cmaj_fast_tan_f64 (x); }

/* Splits exp (x) into 2^n * (1 + result). `*rounded` holds n in its low bits. */
CMAJ_INLINE float cmaj_exp_parts_f32 (float x, float* rounded)
{
    *rounded = __builtin_fmaf (x, 1.44269504f, CMAJ_ROUNDER_F32);
    float n = *rounded - CMAJ_ROUNDER_F32;
    float r = __builtin_fmaf (n, 1.90465421e-09f, __builtin_fmaf (n, -0.693147182f, x)), s = r * r;
    float p = __builtin_fmaf (r, 1 / 5040.0f, 1 / 720.0f);
    p = __builtin_fmaf (p, s, __builtin_fmaf (r, 1 / 120.0f, 1 / 24.0f));
    p = __builtin_fmaf (p, s, __builtin_fmaf (r, 1 / 6.0f, 0.5f));
    return __builtin_fmaf (p, s, r);
}

CMAJ_INLINE double cmaj_exp_parts_f64 (double x, double* rounded)
{
    *rounded = __builtin_fma (x, 1.4426950408889634, CMAJ_ROUNDER_F64);
    double n = *rounded - CMAJ_ROUNDER_F64;
    double r = __builtin_fma (n, -2.3190468138462996e-17, __builtin_fma (n, -0.6931471805599453, x)), s = r * r;
    double p = __builtin_fma (r, 1 / 6227020800.0, 1 / 479001600.0);
    p = __builtin_fma (p, s, __builtin_fma (r, 1 / 39916800.0, 1 / 3628800.0));
    p = __builtin_fma (p, s, __builtin_fma (r, 1 / 362880.0, 1 / 40320.0));
    p = __builtin_fma (p, s, __builtin_fma (r, 1 / 5040.0, 1 / 720.0));
    p = __builtin_fma (p, s, __builtin_fma (r, 1 / 120.0, 1 / 24.0));
    p = __builtin_fma (p, s, __builtin_fma (r, 1 / 6.0, 0.5));
    return __builtin_fma (p, s, r);
}

/* With t = exp (2 |x|) - 1, tanh |x| is t / (t + 2), which loses nothing near zero. */
CMAJ_INLINE float cmaj_fast_tanh_f32 (float x)
{
    float size = cmaj_abs_f32 (x), rounded;
    float fraction = cmaj_exp_parts_f32 (2 * (size > 10.0f ? 10.0f : size), &rounded);
    float scale = cmaj_from_bits_i32 (cmaj_shift_left_i32 (cmaj_add_i32 (cmaj_to_bits_f32 (rounded), 127), 23));
    float t = __builtin_fmaf (scale, fraction, scale - 1);
    return __builtin_copysignf (t / (t + 2), x);
}

CMAJ_INLINE double cmaj_fast_tanh_f64 (double x)
{
    double size = cmaj_abs_f64 (x), rounded;
    double fraction = cmaj_exp_parts_f64 (2 * (size > 20.0 ? 20.0 : size), &rounded);
    double scale = cmaj_from_bits_i64 (cmaj_shift_left_i64 (cmaj_add_i64 (cmaj_to_bits_f64 (rounded), 1023), 52));
    double t = __builtin_fma (scale, fraction, scale - 1);
    return __builtin_copysign (t / (t + 2), x);
}

/* 2^n is applied in two halves, so that results overflow and fade into denormals by themselves. */
CMAJ_INLINE float cmaj_exp_core_f32 (float x)
{
    float rounded, fraction = cmaj_exp_parts_f32 (cmaj_clamp_f32 (x, -104.0f, 89.0f), &rounded);
    int n = cmaj_subtract_i32 (cmaj_to_bits_f32 (rounded), cmaj_to_bits_f32 (CMAJ_ROUNDER_F32)), half = n >> 1;
    float first = cmaj_from_bits_i32 (cmaj_shift_left_i32 (half + 127, 23));
    return __builtin_fmaf (first, fraction, first) * cmaj_from_bits_i32 (cmaj_shift_left_i32 (n - half + 127, 23));
}

/* With x = 2^n * (1 + f) and 1 + f within a half octave of 1, log (1 + f) = 2 atanh (f / (2 + f)). */
CMAJ_INLINE float cmaj_log_core_f32 (float x)
{
    int is_tiny = x < 1.17549435e-38f, root_half = 0x3f3504f3;
    int bits = cmaj_subtract_i32 (cmaj_to_bits_f32 (x * (is_tiny ? 8388608.0f : 1.0f)), root_half);
    float n = (float) (bits >> 23) - (is_tiny ? 23.0f : 0.0f);
    float f = cmaj_from_bits_i32 ((bits & 0x7fffff) + root_half) - 1;
    float u = f / (2 + f), s = u * u;
    float p = s * __builtin_fmaf (__builtin_fmaf (__builtin_fmaf (s, 2 / 9.0f, 2 / 7.0f), s, 2 / 5.0f), s, 2 / 3.0f);
    float result = __builtin_fmaf (n, 0.693147182f, __builtin_fmaf (n, -1.90465421e-09f, __builtin_fmaf (u, p - f, f)));
    result = x < CMAJ_INFINITY_F32 ? result : x;
    result = x == 0 ? -CMAJ_INFINITY_F32 : result;
    return x < 0 ? CMAJ_NAN_F32 : result;
}

#endif
