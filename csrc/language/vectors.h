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
        typedef struct { Vector##_chunk c[Vector##_chunks]; } Vector;

    #define CMAJ_LANE(Vector, v, lane) (v).c[(lane) / Vector##_width][(lane) % Vector##_width]
    /* Subtracting zero changes nothing, not even the sign of a zero. */
    #define CMAJ_SPLAT(Vector, x) ((x) - CMAJ_BUILD (Vector##_chunk, { 0 }))
    #define CMAJ_EACH_CHUNK(Vector, i) _Pragma ("GCC unroll 16") for (int i = 0; i < Vector##_chunks; ++i)
#else
    #define CMAJ_DEFINE_VECTOR(Vector, T, lanes) \
        enum { Vector##_chunks = (lanes) }; \
        typedef struct { T c[lanes]; } Vector;

    #define CMAJ_LANE(Vector, v, lane) (v).c[lane]
    #define CMAJ_SPLAT(Vector, x) (x)
    #define CMAJ_EACH_CHUNK(Vector, i) for (int i = 0; i < Vector##_chunks; ++i)
#endif

#endif
