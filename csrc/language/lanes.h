/* Vectors that hold one number for each of several instances; see lang/cmajor/emit/lanes.
   They need gcc or clang, as does any C for the optimised tier that uses them. */
#if ! defined(CMAJ_LANES_H) && CMAJ_GNU
#define CMAJ_LANES_H

#ifdef __AVX2__
    #define CMAJ_LANES 8
    #define CMAJ_JOIN_LANES(V, x) CMAJ_BUILD (V, { x[0], x[1], x[2], x[3], x[4], x[5], x[6], x[7] })
#else
    #define CMAJ_LANES 4
    #define CMAJ_JOIN_LANES(V, x) CMAJ_BUILD (V, { x[0], x[1], x[2], x[3] })
#endif

#define CMAJ_WHOLE_LANES(count) (((count) + CMAJ_LANES - 1) / CMAJ_LANES * CMAJ_LANES)

typedef float cmaj_f32s __attribute__ ((vector_size (4 * CMAJ_LANES)));
typedef double cmaj_f64s __attribute__ ((vector_size (8 * CMAJ_LANES)));
typedef int cmaj_i32s __attribute__ ((vector_size (4 * CMAJ_LANES)));
typedef unsigned cmaj_u32s __attribute__ ((vector_size (4 * CMAJ_LANES)));
typedef cmaj_int64 cmaj_i64s __attribute__ ((vector_size (8 * CMAJ_LANES)));
typedef cmaj_uint64 cmaj_u64s __attribute__ ((vector_size (8 * CMAJ_LANES)));

#define CMAJ_CONVERT(x, suffix) __builtin_convertvector (x, cmaj_##suffix##s)

/* Masks of 64-bit lanes, to and from the usual ones. gcc takes three steps where one will do. */
#if defined(__AVX512F__) && ! defined(__clang__)
    CMAJ_INLINE cmaj_i64s cmaj_mask_as_i64 (cmaj_i32s x) { cmaj_i64s zero = CMAJ_ZERO; return __builtin_ia32_pmovsxdq512_mask (x, zero, 255); }
    CMAJ_INLINE cmaj_i32s cmaj_narrow_mask (cmaj_i64s x) { cmaj_i32s zero = CMAJ_ZERO; return __builtin_ia32_pmovqd512_mask (x, zero, 255); }
#else
    #define cmaj_mask_as_i64(x) CMAJ_CONVERT (x, i64)
    #define cmaj_narrow_mask(x) CMAJ_CONVERT (x, i32)
#endif
#define cmaj_mask_as_i32(x) (x)
#define cmaj_mask_f32(comparison) (comparison)
#define cmaj_mask_f64(comparison) cmaj_narrow_mask ((cmaj_i64s) (comparison))
#define CMAJ_MASK(suffix, comparison) cmaj_mask_##suffix (comparison)

/* An array with a copy of each lane: loading from it is quicker than taking a register apart. */
#define CMAJ_SPILL_LANES(name, x) \
    unsigned name[CMAJ_LANES]; __builtin_memcpy (name, &x, sizeof (name)); __asm__ ("" : "+m" (name))

#define CMAJ_EVERY_LANE(l) _Pragma ("GCC unroll 8") for (int l = 0; l < CMAJ_LANES; ++l)
#define CMAJ_RUNNING_LANES(l, mask, live) \
    for (int l = 0, running = cmaj_lane_bits (mask) & ((1 << (live)) - 1); \
         running && (l = __builtin_ctz (running), 1); running &= running - 1)
#define CMAJ_LANE_INSTANCE(T, first, stride, live, l) \
    ((T*) (void*) ((char*) (first) + (long) (stride) * cmaj_min_i32 (l, (live) - 1)))
#define CMAJ_STORE_LANES(target, x) do { __typeof__ (x) copy = x; __builtin_memcpy (target, &copy, sizeof (copy)); } while (0)

CMAJ_INLINE int cmaj_lane_bits (cmaj_i32s mask)
{
#ifdef __AVX2__
    return __builtin_ia32_movmskps256 ((cmaj_f32s) mask);
#elif defined(__SSE__)
    return __builtin_ia32_movmskps ((cmaj_f32s) mask);
#else
    return (mask[0] & 1) | (mask[1] & 2) | (mask[2] & 4) | (mask[3] & 8);
#endif
}

CMAJ_INLINE int cmaj_any (cmaj_i32s mask) { return cmaj_lane_bits (mask) != 0; }
CMAJ_INLINE cmaj_i32s cmaj_first_lanes (int count)
{
    const int numbers[] = { 0, 1, 2, 3, 4, 5, 6, 7 };
    return CMAJ_JOIN_LANES (cmaj_i32s, numbers) < count;
}

CMAJ_INLINE cmaj_i32s cmaj_between (cmaj_i32s x, int low, int high) { return low == high ? x == low : (x >= low) & (x <= high); }

/* Left as a loop over an array, which is the form that C compilers vectorise most surely. */
#define CMAJ_MAP_LANES(T, x, expression) \
    { \
        T each[CMAJ_LANES]; \
        __builtin_memcpy (each, &x, sizeof (each)); \
        CMAJ_KEEP_LOOP for (int l = 0; l < CMAJ_LANES; ++l) each[l] = expression; \
        __builtin_memcpy (&x, each, sizeof (each)); \
    }

/* `bits_suffix` names the integer type that is as wide as T. */
#define CMAJ_DEFINE_LANE_BASICS(T, suffix, bits_suffix) \
    CMAJ_INLINE cmaj_##suffix##s cmaj_splat_##suffix##s (T x) { cmaj_##suffix##s zero = CMAJ_ZERO; return x - zero; } \
    CMAJ_INLINE cmaj_##suffix##s cmaj_pick_##suffix##s (cmaj_##bits_suffix##s mask, cmaj_##suffix##s a, cmaj_##suffix##s b) \
    { \
        return (cmaj_##suffix##s) ((mask & (cmaj_##bits_suffix##s) a) | (~mask & (cmaj_##bits_suffix##s) b)); \
    } \
    CMAJ_INLINE cmaj_##suffix##s cmaj_select_##suffix##s (cmaj_i32s mask, cmaj_##suffix##s a, cmaj_##suffix##s b) \
    { \
        return cmaj_pick_##suffix##s (cmaj_mask_as_##bits_suffix (mask), a, b); \
    } \
    CMAJ_INLINE cmaj_##suffix##s cmaj_min_##suffix##s (cmaj_##suffix##s a, cmaj_##suffix##s b) \
    { \
        return cmaj_pick_##suffix##s ((a < b) | (b != b), a, b); \
    } \
    CMAJ_INLINE cmaj_##suffix##s cmaj_max_##suffix##s (cmaj_##suffix##s a, cmaj_##suffix##s b) \
    { \
        return cmaj_pick_##suffix##s ((a > b) | (b != b), a, b); \
    } \
    CMAJ_INLINE cmaj_##suffix##s cmaj_clamp_##suffix##s (cmaj_##suffix##s x, cmaj_##suffix##s low, cmaj_##suffix##s high) \
    { \
        return cmaj_pick_##suffix##s (x > high, high, cmaj_pick_##suffix##s (x < low, low, x)); \
    }

CMAJ_DEFINE_LANE_BASICS (int, i32, i32)
CMAJ_DEFINE_LANE_BASICS (cmaj_int64, i64, i64)
CMAJ_DEFINE_LANE_BASICS (float, f32, i32)
CMAJ_DEFINE_LANE_BASICS (double, f64, i64)

CMAJ_INLINE cmaj_i32s cmaj_abs_i32s (cmaj_i32s x) { return cmaj_pick_i32s (x < 0, (cmaj_i32s) -(cmaj_u32s) x, x); }
CMAJ_INLINE cmaj_i64s cmaj_abs_i64s (cmaj_i64s x) { return cmaj_pick_i64s (x < 0, (cmaj_i64s) -(cmaj_u64s) x, x); }
CMAJ_INLINE cmaj_f32s cmaj_abs_f32s (cmaj_f32s x) { return (cmaj_f32s) ((cmaj_i32s) x & 0x7fffffff); }
CMAJ_INLINE cmaj_f64s cmaj_abs_f64s (cmaj_f64s x) { return (cmaj_f64s) ((cmaj_i64s) x & 0x7fffffffffffffffLL); }

/* The exact way, one lane at a time, for the rare arguments that the vector way cannot take. */
#define CMAJ_DEFINE_SLOW_LANES(name, V, T, expression) \
    static __attribute__ ((noinline, cold, const)) V cmaj_slow_##name (V x, V y) \
    { \
        CMAJ_MAP_LANES (T, x, expression) \
        return x; \
    }

#define CMAJ_DEFINE_LANE_CONVERSION(to, V, T, suffix, limit) \
    CMAJ_INLINE cmaj_##to##s cmaj_##to##s_from_##suffix##s (V x) \
    { \
        if (! CMAJ_RARELY (cmaj_any (~CMAJ_MASK (suffix, cmaj_abs_##suffix##s (x) < (T) limit)))) \
            return CMAJ_CONVERT (x, to); \
        cmaj_##to##s whole = CMAJ_ZERO; \
        CMAJ_EVERY_LANE (l) whole[l] = cmaj_##to##_from_##suffix (x[l]); \
        return whole; \
    }

#ifdef CMAJ_FAST_MATHS_H
    #define CMAJ_DEFINE_LANE_SINE(name, shift, V, T, suffix, limit) \
        CMAJ_DEFINE_SLOW_LANES (name##_##suffix, V, T, cmaj_fast_##name##_##suffix (each[l])) \
        CMAJ_INLINE V cmaj_##name##_##suffix##s (V x, cmaj_i32s mask) \
        { \
            if (CMAJ_RARELY (cmaj_any (mask & ~CMAJ_MASK (suffix, cmaj_abs_##suffix##s (x) < limit)))) \
                return cmaj_slow_##name##_##suffix (x, x); \
            CMAJ_MAP_LANES (T, x, cmaj_sine_core_##suffix (each[l], shift)) \
            return x; \
        }
    /* Exact whenever the quotient is right, and it is right whenever the result is in range. */
    #define CMAJ_QUICK_FMOD(f, x, y) __builtin_fma##f (-__builtin_trunc##f ((x) / (y)), y, x)
#else
    #define CMAJ_DEFINE_LANE_SINE(name, shift, V, T, suffix, limit) \
        CMAJ_INLINE V cmaj_##name##_##suffix##s (V x, cmaj_i32s mask) \
        { \
            CMAJ_RUNNING_LANES (l, mask, CMAJ_LANES) x[l] = cmaj_##name##_##suffix (x[l]); \
            return x; \
        }
    /* Exact up to twice y, and out of range beyond. */
    #define CMAJ_QUICK_FMOD(f, x, y) ((x) < (y) ? (x) : (x) - (y))
#endif

#define CMAJ_DEFINE_LANE_FUNCTION(name, V, T, suffix, function) \
    CMAJ_INLINE V cmaj_##name##_##suffix##s (V x) { CMAJ_MAP_LANES (T, x, function##_##suffix (each[l])) return x; }

#define CMAJ_DEFINE_LANE_MATHS(V, Bits, T, suffix, f, sine_limit) \
    CMAJ_DEFINE_LANE_FUNCTION (floor, V, T, suffix, cmaj_floor) \
    CMAJ_DEFINE_LANE_FUNCTION (ceil, V, T, suffix, cmaj_ceil) \
    CMAJ_DEFINE_LANE_FUNCTION (rint, V, T, suffix, cmaj_rint) \
    CMAJ_DEFINE_LANE_FUNCTION (sqrt, V, T, suffix, cmaj_sqrt) \
    CMAJ_DEFINE_LANE_FUNCTION (tanh, V, T, suffix, cmaj_fast_tanh) \
    CMAJ_DEFINE_LANE_SINE (sin, (T) 0, V, T, suffix, sine_limit) \
    CMAJ_DEFINE_LANE_SINE (cos, (T) 0.5, V, T, suffix, sine_limit) \
    CMAJ_DEFINE_LANE_CONVERSION (i32, V, T, suffix, 2147483648.0) \
    CMAJ_DEFINE_LANE_CONVERSION (i64, V, T, suffix, 9223372036854775808.0) \
    CMAJ_DEFINE_SLOW_LANES (fmod_##suffix, V, T, cmaj_fmod_##suffix (each[l], y[l])) \
    \
    CMAJ_INLINE V cmaj_fmod_##suffix##s (V x, V y, cmaj_i32s mask) \
    { \
        V rest = cmaj_abs_##suffix##s (x); \
        Bits sign = (Bits) x ^ (Bits) rest; \
        T sizes[CMAJ_LANES]; \
        __builtin_memcpy (sizes, &y, sizeof (sizes)); \
        CMAJ_MAP_LANES (T, rest, CMAJ_QUICK_FMOD (f, each[l], sizes[l])) \
        if (CMAJ_RARELY (cmaj_any (mask & ~CMAJ_MASK (suffix, (rest >= 0) & (rest < y))))) \
            return cmaj_slow_fmod_##suffix (x, y); \
        return (V) ((Bits) rest | sign); \
    } \
    CMAJ_INLINE V cmaj_fraction_##suffix##s (V x) \
    { \
        V size = cmaj_abs_##suffix##s (x); \
        return (V) ((Bits) (size - cmaj_floor_##suffix##s (size)) | ((Bits) x ^ (Bits) size)); \
    } \
    CMAJ_INLINE V cmaj_wrap_##suffix##s (V x, V size, cmaj_i32s mask) \
    { \
        x = cmaj_fmod_##suffix##s (x, size, mask); \
        return cmaj_pick_##suffix##s (x < 0, x + size, x); \
    } \
    CMAJ_INLINE V cmaj_add_modulo_2pi_##suffix##s (V a, V b, cmaj_i32s mask) \
    { \
        V sum = a + b, turn = cmaj_splat_##suffix##s ((T) 6.283185307179586); \
        if (! CMAJ_RARELY (cmaj_any (mask & ~CMAJ_MASK (suffix, (sum >= 0) & (sum < turn + turn))))) \
            return cmaj_pick_##suffix##s (sum < turn, sum, sum - turn); \
        a = cmaj_slow_fmod_##suffix (sum, turn); \
        return cmaj_pick_##suffix##s (sum < 0, a + turn, a); \
    }

CMAJ_DEFINE_LANE_MATHS (cmaj_f32s, cmaj_i32s, float, f32, f, CMAJ_SINE_LIMIT_F32)
CMAJ_DEFINE_LANE_MATHS (cmaj_f64s, cmaj_i64s, double, f64, , CMAJ_SINE_LIMIT_F64)

#endif
