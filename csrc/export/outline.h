/* A Cmajor patch, exported by cmaj-tui. It needs only the C library, with -lm.

   Compile this file with gcc or clang, as C11 or as C++11, with -O2 or more and -fno-strict-aliasing.
   To use it as its own header, define PATCH_DECLARATIONS_ONLY before including it. */
#ifndef PATCH_DECLARED
#define PATCH_DECLARED

/* constants */

#ifdef __cplusplus
extern "C" {
#endif

/* interface */
#ifdef __cplusplus
}
#endif

/* class */
#endif

#ifndef PATCH_DECLARATIONS_ONLY
/* implementation */
#endif
