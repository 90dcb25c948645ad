/* The float operations that are exact, or exactly rounded, and so the same on every tier. */
#ifndef CMAJ_FLOATS_H
#define CMAJ_FLOATS_H

#if CMAJ_GNU
    #define CMAJ_INFINITY_F32 __builtin_inff()
    #define CMAJ_INFINITY_F64 __builtin_inf()
    #define CMAJ_NAN_F32 __builtin_nanf ("")
    #define CMAJ_NAN_F64 __builtin_nan ("")
    #define CMAJ_DECLARE_1(name)
    #define CMAJ_DECLARE_2(name)
#else
    #define CMAJ_INFINITY_F32 1e39f
    #define CMAJ_INFINITY_F64 1e309
    #define CMAJ_NAN_F32 (0.0f / 0.0f)
    #define CMAJ_NAN_F64 (0.0 / 0.0)
    #define CMAJ_DECLARE_1(name) double name (double); float name##f (float);
    #define CMAJ_DECLARE_2(name) double name (double, double); float name##f (float, float);
#endif

CMAJ_DECLARE_1 (fabs) CMAJ_DECLARE_1 (floor) CMAJ_DECLARE_1 (ceil) CMAJ_DECLARE_1 (trunc)
CMAJ_DECLARE_1 (rint) CMAJ_DECLARE_1 (sqrt) CMAJ_DECLARE_2 (fmod) CMAJ_DECLARE_2 (remainder)

#define cmaj_abs_f32 CMAJ_LIBRARY (fabsf)
#define cmaj_abs_f64 CMAJ_LIBRARY (fabs)
#define cmaj_floor_f32 CMAJ_LIBRARY (floorf)
#define cmaj_floor_f64 CMAJ_LIBRARY (floor)
#define cmaj_ceil_f32 CMAJ_LIBRARY (ceilf)
#define cmaj_ceil_f64 CMAJ_LIBRARY (ceil)
#define cmaj_rint_f32 CMAJ_LIBRARY (rintf)
#define cmaj_rint_f64 CMAJ_LIBRARY (rint)
#define cmaj_sqrt_f32 CMAJ_LIBRARY (sqrtf)
#define cmaj_sqrt_f64 CMAJ_LIBRARY (sqrt)

/* `f` is the C library's suffix for T, and Bits is the integer type of T's size. */
#define CMAJ_DEFINE_FLOAT_FUNCTIONS(T, suffix, f, Bits, bits_suffix) \
    CMAJ_INLINE Bits cmaj_to_bits_##suffix (T x) { union { T x; Bits bits; } u; u.x = x; return u.bits; } \
    CMAJ_INLINE T cmaj_from_bits_##bits_suffix (Bits bits) { union { T x; Bits bits; } u; u.bits = bits; return u.x; } \
    CMAJ_INLINE cmaj_bool cmaj_isnan_##suffix (T x) { return x != x; } \
    CMAJ_INLINE cmaj_bool cmaj_isinf_##suffix (T x) { return cmaj_abs_##suffix (x) == (T) CMAJ_INFINITY_F64; } \
    \
    /* A lone NaN is ignored. */ \
    CMAJ_INLINE T cmaj_min_##suffix (T a, T b) { T least = a < b ? a : b; return b != b ? a : least; } \
    CMAJ_INLINE T cmaj_max_##suffix (T a, T b) { T most = a > b ? a : b; return b != b ? a : most; } \
    CMAJ_INLINE T cmaj_clamp_##suffix (T x, T low, T high) { T raised = x < low ? low : x; return x > high ? high : raised; } \
    \
    /* A phase is seldom more than one turn over, and then subtracting is exact. */ \
    CMAJ_INLINE T cmaj_fmod_##suffix (T x, T y) \
    { \
        if (! CMAJ_RARELY (! (cmaj_abs_##suffix (x) < y))) return x; \
        if (x >= y && x < y + y) return x - y; \
        if (y == 1 && x - CMAJ_LIBRARY (trunc##f) (x) != 0) return x - CMAJ_LIBRARY (trunc##f) (x); \
        return y == 0 ? 0 : CMAJ_LIBRARY (fmod##f) (x, y); \
    } \
    CMAJ_INLINE T cmaj_remainder_##suffix (T x, T y) { return y == 0 ? 0 : CMAJ_LIBRARY (remainder##f) (x, y); } \
    CMAJ_INLINE T cmaj_wrap_##suffix (T x, T size) { x = cmaj_fmod_##suffix (x, size); return x < 0 ? x + size : x; } \
    CMAJ_INLINE T cmaj_add_modulo_2pi_##suffix (T a, T b) \
    { \
        T sum = a + b, turn = (T) 6.283185307179586; \
        if (CMAJ_RARELY (sum < 0)) return cmaj_fmod_##suffix (sum, turn) + turn; \
        return cmaj_fmod_##suffix (sum, turn); \
    } \
    \
    /* Conversion to an integer saturates, and NaN gives 0. */ \
    CMAJ_INLINE int cmaj_i32_from_##suffix (T x) \
    { \
        if (CMAJ_RARELY (! (cmaj_abs_##suffix (x) < (T) 2147483648.0))) \
            return x > 0 ? 2147483647 : x < 0 ? -2147483647 - 1 : 0; \
        return (int) x; \
    } \
    CMAJ_INLINE cmaj_int64 cmaj_i64_from_##suffix (T x) \
    { \
        if (CMAJ_RARELY (! (cmaj_abs_##suffix (x) < (T) 9223372036854775808.0))) \
            return x > 0 ? 9223372036854775807LL : x < 0 ? -9223372036854775807LL - 1 : 0; \
        return (cmaj_int64) x; \
    }

CMAJ_DEFINE_FLOAT_FUNCTIONS (float, f32, f, int, i32)
CMAJ_DEFINE_FLOAT_FUNCTIONS (double, f64, , cmaj_int64, i64)

#endif
