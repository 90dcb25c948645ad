/* Float vectors as rows of chunks, each as wide as this machine's registers allow.

   They have the size and alignment of a plain array, so every compiler lays them out alike. Without
   vector extensions a chunk is one number: TinyCC accepts `vector_size` but ignores it. */
#ifndef CMAJ_VECTORS_H
#define CMAJ_VECTORS_H

#if defined(__AVX512F__)
    #define CMAJ_REGISTER_BYTES 64
#elif defined(__AVX__)
    #define CMAJ_REGISTER_BYTES 32
#else
    #define CMAJ_REGISTER_BYTES 16
#endif

#define CMAJ_FOLD(Vector, v, step) \
    if ((step) < Vector##_chunks) { CMAJ_EACH_CHUNK (Vector, i) \
        if (i < (step) && i + (step) < Vector##_chunks) v.c[i] += v.c[(i + (step)) % Vector##_chunks]; }

/* Leaves the sum of all the chunks in the first. */
#define CMAJ_FOLD_CHUNKS(Vector, v) \
    CMAJ_FOLD (Vector, v, 128) CMAJ_FOLD (Vector, v, 64) CMAJ_FOLD (Vector, v, 32) CMAJ_FOLD (Vector, v, 16) \
    CMAJ_FOLD (Vector, v, 8) CMAJ_FOLD (Vector, v, 4) CMAJ_FOLD (Vector, v, 2) CMAJ_FOLD (Vector, v, 1)

#if CMAJ_GNU
    /* `lanes & -lanes` is the largest power of two that divides `lanes`. */
    #define CMAJ_DEFINE_VECTOR(Vector, T, lanes) \
        enum \
        { \
            Vector##_width = ((lanes) & -(lanes)) * sizeof (T) < CMAJ_REGISTER_BYTES \
                                ? ((lanes) & -(lanes)) : CMAJ_REGISTER_BYTES / sizeof (T), \
            Vector##_chunks = (lanes) / Vector##_width \
        }; \
        typedef T Vector##_chunk __attribute__ ((vector_size (Vector##_width * sizeof (T)), aligned (sizeof (T)))); \
        typedef struct { Vector##_chunk c[Vector##_chunks]; } Vector; \
        \
        /* Half on half, which for a power of two is the order that the language gives. */ \
        CMAJ_INLINE T Vector##_sum (Vector v) \
        { \
            CMAJ_FOLD_CHUNKS (Vector, v) \
            Vector##_chunk total = v.c[0]; \
            return cmaj_sum_##T (&total, Vector##_width); \
        }

    /* Each step adds the upper half of a register to its lower half. Before gcc 12 that is done in memory. */
    #if defined(__clang__) || __GNUC__ >= 12
        #define CMAJ_HALF(Half, whole, start, ...) __builtin_shufflevector (whole, whole, __VA_ARGS__)
    #else
        #define CMAJ_HALF(Half, whole, start, ...) ((const Half*) &whole)[start]
    #endif
    #define CMAJ_LIST(...) __VA_ARGS__

    #define CMAJ_DEFINE_HALVING(T, lanes, half, low, high) \
        CMAJ_INLINE T cmaj_sum_##T##lanes (const void* x) \
        { \
            typedef T Half __attribute__ ((vector_size (half * sizeof (T)))); \
            typedef T Whole __attribute__ ((vector_size (lanes * sizeof (T)), aligned (sizeof (T)), may_alias)); \
            Whole whole = *(const Whole*) x; \
            Half sum = CMAJ_HALF (Half, whole, 0, CMAJ_LIST low) + CMAJ_HALF (Half, whole, 1, CMAJ_LIST high); \
            return cmaj_sum_##T##half (&sum); \
        }

    /* Keeps gcc from making the last addition a horizontal one, which costs four operations. */
    #if defined(__x86_64__) && ! defined(__clang__)
        #define CMAJ_KEEP_APART(x) __asm__ ("" : "+v" (x))
    #else
        #define CMAJ_KEEP_APART(x)
    #endif

    #define CMAJ_DEFINE_SUMS(T) \
        CMAJ_INLINE T cmaj_apart_##T (T x) { CMAJ_KEEP_APART (x); return x; } \
        CMAJ_INLINE T cmaj_sum_##T##2 (const void* x) { return cmaj_apart_##T (((const T*) x)[1]) + ((const T*) x)[0]; } \
        CMAJ_DEFINE_HALVING (T, 4, 2, (0, 1), (2, 3)) \
        CMAJ_DEFINE_HALVING (T, 8, 4, (0, 1, 2, 3), (4, 5, 6, 7)) \
        CMAJ_DEFINE_HALVING (T, 16, 8, (0, 1, 2, 3, 4, 5, 6, 7), (8, 9, 10, 11, 12, 13, 14, 15)) \
        CMAJ_INLINE T cmaj_sum_##T (const void* x, int lanes) \
        { \
            return lanes == 2 ? cmaj_sum_##T##2 (x) : lanes == 4 ? cmaj_sum_##T##4 (x) \
                 : lanes == 8 ? cmaj_sum_##T##8 (x) : cmaj_sum_##T##16 (x); \
        }

    CMAJ_DEFINE_SUMS (float)
    CMAJ_DEFINE_SUMS (double)

    #define CMAJ_LANE(Vector, v, lane) (v).c[(lane) / Vector##_width][(lane) % Vector##_width]
    /* Subtracting zero changes nothing, not even the sign of a zero. */
    #define CMAJ_SPLAT(Vector, x) ((x) - CMAJ_BUILD (Vector##_chunk, { 0 }))
    #define CMAJ_EACH_CHUNK(Vector, i) _Pragma ("GCC unroll 16") for (int i = 0; i < Vector##_chunks; ++i)
#else
    #define CMAJ_DEFINE_VECTOR(Vector, T, lanes) \
        enum { Vector##_chunks = (lanes) }; \
        typedef struct { T c[lanes]; } Vector; \
        static inline T Vector##_sum (Vector v) \
        { \
            CMAJ_FOLD_CHUNKS (Vector, v) \
            return v.c[0]; \
        }

    #define CMAJ_LANE(Vector, v, lane) (v).c[lane]
    #define CMAJ_SPLAT(Vector, x) (x)
    #define CMAJ_EACH_CHUNK(Vector, i) for (int i = 0; i < Vector##_chunks; ++i)
#endif

#endif
