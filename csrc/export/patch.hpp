#include <memory>
#include <new>

/* Owns one instance. The calls are those above; `get()` is for the rest of them. */
class patch_Player
{
public:
    explicit patch_Player (double rate, int session = 1) : instance (patch_create (rate, session), patch_destroy)
    {
        if (! instance)
            throw std::bad_alloc();
    }

    patch_instance* get() const                           { return instance.get(); }
    void reset()                                          { patch_reset (get()); }
    void setParameter (int index, float value)            { patch_set_parameter (get(), index, value); }
    float getParameter (int index) const                  { return patch_get_parameter (get(), index); }
    void sendMidi (const unsigned char* bytes, int size)  { patch_send_midi (get(), bytes, size); }
    void setTransport (const patch_transport& transport)  { patch_set_transport (get(), &transport); }

    void process (const float* const* inputs, int inputCount, float* const* outputs, int outputCount, int frames)
    {
        patch_process (get(), inputs, inputCount, outputs, outputCount, frames);
    }

private:
    std::unique_ptr<patch_instance, void (*) (patch_instance*)> instance;
};
