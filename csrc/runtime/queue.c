long long cmaj_queue_waiting (cmaj_queue* queue)
{
    long long taken = shared_read (&queue->taken);
    return shared_read (&queue->written) - taken;
}

/* [the writer] */
static void queue_place (cmaj_queue* queue, long long position, const void* data, long long size)
{
    long long start = position % queue->capacity;
    long long first = smaller (size, queue->capacity - start);

    if (size == 0)
        return;

    memcpy (queue->bytes + start, data, first);
    memcpy (queue->bytes, (const char*) data + first, size - first);
}

/* [the writer] Writes both parts, or nothing if that would leave less than `reserve` bytes free. */
static int queue_write (cmaj_queue* queue, const void* head, long long head_size,
                        const void* body, long long body_size, long long reserve)
{
    long long position = shared_read (&queue->written);

    if (cmaj_queue_waiting (queue) + head_size + body_size + reserve > queue->capacity)
        return 0;

    queue_place (queue, position, head, head_size);
    queue_place (queue, position + head_size, body, body_size);
    shared_write (&queue->written, position + head_size + body_size);
    return 1;
}

long long cmaj_queue_read (cmaj_queue* queue, void* data, long long size)
{
    long long position = shared_read (&queue->taken);
    long long start = position % queue->capacity;
    long long count = smaller (size, cmaj_queue_waiting (queue));
    long long first = smaller (count, queue->capacity - start);

    memcpy (data, queue->bytes + start, first);
    memcpy ((char*) data + first, queue->bytes, count - first);
    shared_write (&queue->taken, position + count);
    return count;
}
