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
            _Pragma ("GCC unroll 8") for (int count = Vector##_chunks; count > 1; count -= count / 2) \
                _Pragma ("GCC unroll 16") for (int i = 0; i < count / 2; ++i) \
                    v.c[i] += v.c[i + count - count / 2]; \
            Vector##_chunk total = v.c[0]; \
            return cmaj_sum_##T (&total, Vector##_width); \
        }

    /* Each step adds the upper half of a register to its lower half. */
    #define CMAJ_DEFINE_HALVING(T, lanes, half) \
        CMAJ_INLINE T cmaj_sum_##T##lanes (const void* x) \
        { \
            typedef T Half __attribute__ ((vector_size (half * sizeof (T)))); \
            Half low, high; \
            __builtin_memcpy (&low, x, sizeof (Half)); \
            __builtin_memcpy (&high, (const char*) x + sizeof (Half), sizeof (Half)); \
            low += high; \
            return cmaj_sum_##T##half (&low); \
        }

    #define CMAJ_DEFINE_SUMS(T) \
        CMAJ_INLINE T cmaj_sum_##T##2 (const void* x) { return ((const T*) x)[0] + ((const T*) x)[1]; } \
        CMAJ_DEFINE_HALVING (T, 4, 2) CMAJ_DEFINE_HALVING (T, 8, 4) CMAJ_DEFINE_HALVING (T, 16, 8) \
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
            for (int count = (lanes); count > 1; count -= count / 2) \
                for (int i = 0; i < count / 2; ++i) \
                    v.c[i] += v.c[i + count - count / 2]; \
            return v.c[0]; \
        }

    #define CMAJ_LANE(Vector, v, lane) (v).c[lane]
    #define CMAJ_SPLAT(Vector, x) (x)
    #define CMAJ_EACH_CHUNK(Vector, i) for (int i = 0; i < Vector##_chunks; ++i)
#endif

#endif
