/* A slice type and its operations. An index wraps, and nothing can reach outside the slice. */
#ifndef CMAJ_SLICES_H
#define CMAJ_SLICES_H

#define CMAJ_SLICE_END 2147483647

CMAJ_INLINE int cmaj_slice_bound (int bound, int size)
{
    return cmaj_clamp_i32 (bound < 0 ? bound + size : bound, 0, size);
}

#define CMAJ_DEFINE_SLICE(Slice, T) \
    typedef struct { T* data; int size; } Slice; \
    \
    CMAJ_INLINE Slice Slice##_of (T* data, int size) { Slice s; s.data = data; s.size = size; return s; } \
    \
    CMAJ_INLINE T* Slice##_at (Slice s, int index, const T* if_empty) \
    { \
        if (CMAJ_RARELY ((unsigned) index >= (unsigned) s.size)) \
            return s.size ? s.data + cmaj_wrap_index (index, s.size) : (T*) if_empty; \
        return s.data + index; \
    } \
    \
    static inline Slice Slice##_range (Slice s, int start, int end) \
    { \
        start = cmaj_slice_bound (start, s.size); \
        end = cmaj_slice_bound (end, s.size); \
        return start < end ? Slice##_of (s.data + start, end - start) : Slice##_of (0, 0); \
    } \
    \
    static inline void Slice##_fill (Slice s, const T* value) \
    { \
        for (int i = 0; i < s.size; ++i) \
            s.data[i] = *value; \
    } \
    \
    /* The two may overlap, so the repeats are taken from what was just written. */ \
    static inline void Slice##_repeat (Slice s, Slice source) \
    { \
        int count = cmaj_min_i32 (s.size, source.size); \
        if (count > 0) \
            CMAJ_MOVE (s.data, source.data, sizeof (T) * count); \
        for (int i = count; i < s.size; ++i) \
            if (count > 0) s.data[i] = s.data[i - count]; else CMAJ_CLEAR (s.data[i]); \
    }

#endif
