/* A wait-free queue of bytes from one thread to one other. */
#ifndef CMAJ_QUEUE_H
#define CMAJ_QUEUE_H

typedef struct cmaj_queue
{
    char* bytes;
    long long capacity;
    long long written, taken; /* totals; each has one writer */
} cmaj_queue;

/* [the reader] Takes up to `size` bytes and returns how many. It never ends inside a write, if it
   has room for all that waits. */
long long cmaj_queue_read (cmaj_queue* queue, void* data, long long size);

/* [any] */
long long cmaj_queue_waiting (cmaj_queue* queue);

#endif
