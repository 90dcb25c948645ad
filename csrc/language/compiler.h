/* The differences between TinyCC, gcc and clang, and between C and C++. */
#ifndef CMAJ_COMPILER_H
#define CMAJ_COMPILER_H

#if defined(__GNUC__) && ! defined(__TINYC__)
    #define CMAJ_GNU 1
    #define CMAJ_LIBRARY(name) __builtin_##name
    #define CMAJ_INLINE static inline __attribute__ ((always_inline))
    #define CMAJ_NOINLINE static __attribute__ ((noinline))
    #define CMAJ_COLD static __attribute__ ((cold))
    #define CMAJ_RARELY(condition) __builtin_expect_with_probability (!! (condition), 0, 0.998)
    #define CMAJ_OFFSET(type, member) __builtin_offsetof (type, member)

    /* Cmajor lets a program ignore a variable or compare a value with itself. The others are false
       alarms: about locals that a resumed main() no longer needs, and about flat initialisers. */
    #pragma GCC diagnostic ignored "-Wunused-variable"
    #pragma GCC diagnostic ignored "-Wunused-parameter"
    #pragma GCC diagnostic ignored "-Wunused-function"
    #pragma GCC diagnostic ignored "-Wunused-value"
    #pragma GCC diagnostic ignored "-Wtautological-compare"
    #pragma GCC diagnostic ignored "-Wmissing-braces"
    #pragma GCC diagnostic ignored "-Wmissing-field-initializers"
    #ifdef __clang__
        #define CMAJ_INDEPENDENT
        #define CMAJ_KEEP_LOOP
        #pragma clang diagnostic ignored "-Wunknown-warning-option"
        #pragma clang diagnostic ignored "-Wself-assign"
        #pragma clang diagnostic ignored "-Wparentheses-equality"
        #pragma clang diagnostic ignored "-Wconstant-logical-operand"
        #pragma clang diagnostic ignored "-Wbitwise-instead-of-logical"
    #else
        /* No pass of the loop that follows reads what an earlier one wrote. */
        #define CMAJ_INDEPENDENT _Pragma ("GCC ivdep")
        /* gcc would write a short loop out, and only vectorises it if it stays a loop. */
        #define CMAJ_KEEP_LOOP _Pragma ("GCC unroll 1")
        #pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
        #pragma GCC diagnostic ignored "-Wbool-compare"
    #endif
    #pragma GCC diagnostic ignored "-Wunused-but-set-variable"
    #pragma GCC diagnostic ignored "-Wunused-but-set-parameter"
    /* Vectors are passed only between static functions, whose calling convention nobody else sees. */
    #pragma GCC diagnostic ignored "-Wpsabi"
#else
    #define CMAJ_GNU 0
    #define CMAJ_LIBRARY(name) name
    #define CMAJ_INLINE static inline
    #define CMAJ_NOINLINE static
    #define CMAJ_INDEPENDENT
    #define CMAJ_KEEP_LOOP
    #define CMAJ_RARELY(condition) (condition)
    #define CMAJ_COLD static
    #define CMAJ_OFFSET(type, member) ((__SIZE_TYPE__) &((type*) 0)->member)

    void* memset (void*, int, __SIZE_TYPE__);
    void* memmove (void*, const void*, __SIZE_TYPE__);
#endif

#define CMAJ_ALIGNED(bytes) __attribute__ ((aligned (bytes)))
#define CMAJ_CLEAR(place) CMAJ_LIBRARY (memset) (&(place), 0, sizeof (place))
#define CMAJ_MOVE(target, source, bytes) CMAJ_LIBRARY (memmove) (target, source, bytes)

#ifdef __cplusplus
    typedef bool cmaj_bool;
    #define CMAJ_ZERO {}
    #define CMAJ_BUILD(type, ...) (type __VA_ARGS__)
#else
    typedef _Bool cmaj_bool;
    #define CMAJ_ZERO { 0 }
    #define CMAJ_BUILD(type, ...) ((type) __VA_ARGS__)
#endif

typedef long long cmaj_int64;
typedef unsigned long long cmaj_uint64;
typedef struct { float real, imag; } cmaj_complex32;
typedef struct { double real, imag; } cmaj_complex64;

#endif
