/* Plays the export named by EXPORT. Arguments: frames, then a frame and three bytes for each MIDI
   message. Stereo float32 comes in and goes out, one whole channel after the other. */
#include EXPORT

#define JOINED(a, b) a##b
#define CALL_WITH(prefix, name) JOINED (prefix, name)
#define CALL(name) CALL_WITH (PREFIX, _##name)

int main (int count, char** words)
{
    int frames = atoi (words[1]), done = 0;
    float* audio = (float*) calloc (2 * (size_t) frames, sizeof (float));
    CALL (instance)* patch = CALL (create) (48000, 1);

    if (! patch || fread (audio, sizeof (float), 2 * (size_t) frames, stdin) == 0 || CALL (create) (1e6, 1))
        return 1;

    for (int word = 2; done < frames; word += 4)
    {
        int end = word < count ? atoi (words[word]) : frames;
        float* channels[2] = { audio + done, audio + frames + done };
        unsigned char bytes[3];

        CALL (process) (patch, (const float* const*) channels, 2, channels, 2, end - done);
        done = end;

        for (int i = 0; word < count && i < 3; ++i)
            bytes[i] = (unsigned char) atoi (words[word + 1 + i]);

        if (word < count)
            CALL (send_midi) (patch, bytes, 3);
    }

    fwrite (audio, sizeof (float), 2 * (size_t) frames, stdout);
    fputs (CALL_WITH (CAPITALS, _NAME), stderr);
    CALL (destroy) (patch);
    free (audio);
    return 0;
}
