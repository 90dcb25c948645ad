/* Integer arithmetic with no undefined case: it wraps, shift counts are masked, and dividing by zero
   gives zero. The commonest operations are macros, since TinyCC never inlines. */
#ifndef CMAJ_INTEGERS_H
#define CMAJ_INTEGERS_H

#define cmaj_add_i32(a, b) ((int) ((unsigned) (a) + (unsigned) (b)))
#define cmaj_subtract_i32(a, b) ((int) ((unsigned) (a) - (unsigned) (b)))
#define cmaj_multiply_i32(a, b) ((int) ((unsigned) (a) * (unsigned) (b)))
#define cmaj_shift_left_i32(a, b) ((int) ((unsigned) (a) << ((b) & 31)))
#define cmaj_shift_right_i32(a, b) ((a) >> ((b) & 31))
#define cmaj_shift_right_logical_i32(a, b) ((int) ((unsigned) (a) >> ((b) & 31)))

#define cmaj_add_i64(a, b) ((cmaj_int64) ((cmaj_uint64) (a) + (cmaj_uint64) (b)))
#define cmaj_subtract_i64(a, b) ((cmaj_int64) ((cmaj_uint64) (a) - (cmaj_uint64) (b)))
#define cmaj_multiply_i64(a, b) ((cmaj_int64) ((cmaj_uint64) (a) * (cmaj_uint64) (b)))
#define cmaj_shift_left_i64(a, b) ((cmaj_int64) ((cmaj_uint64) (a) << ((b) & 63)))
#define cmaj_shift_right_i64(a, b) ((a) >> ((b) & 63))
#define cmaj_shift_right_logical_i64(a, b) ((cmaj_int64) ((cmaj_uint64) (a) >> ((b) & 63)))

#define CMAJ_DEFINE_INTEGER_FUNCTIONS(T, suffix) \
    CMAJ_INLINE T cmaj_divide_##suffix (T a, T b) { return b == 0 ? 0 : b == -1 ? cmaj_subtract_##suffix (0, a) : a / b; } \
    CMAJ_INLINE T cmaj_modulo_##suffix (T a, T b) { return b == 0 || b == -1 ? 0 : a % b; } \
    CMAJ_INLINE T cmaj_abs_##suffix (T a) { return a < 0 ? cmaj_subtract_##suffix (0, a) : a; } \
    CMAJ_INLINE T cmaj_min_##suffix (T a, T b) { return a < b ? a : b; } \
    CMAJ_INLINE T cmaj_max_##suffix (T a, T b) { return a > b ? a : b; } \
    CMAJ_INLINE T cmaj_clamp_##suffix (T a, T low, T high) { return a > high ? high : a < low ? low : a; } \
    CMAJ_INLINE T cmaj_wrap_##suffix (T a, T size) \
    { \
        if (a >= 0 && a < size) \
            return a; \
        a = cmaj_modulo_##suffix (a, size); \
        return a < 0 ? cmaj_add_##suffix (a, size) : a; \
    }

CMAJ_DEFINE_INTEGER_FUNCTIONS (int, i32)
CMAJ_DEFINE_INTEGER_FUNCTIONS (cmaj_int64, i64)

/* For a positive size. An index is seldom more than one lap behind, and that needs no division. */
CMAJ_INLINE int cmaj_wrap_index (int index, int size)
{
    if (index < 0)
        index += size;

    if (CMAJ_RARELY ((unsigned) index >= (unsigned) size))
    {
        index %= size;
        return index < 0 ? index + size : index;
    }

    return index;
}

#endif
