// A JUCE plug-in around patch.c, with JUCE's generic editor.
#include <juce_audio_utils/juce_audio_utils.h>

#define PATCH_DECLARATIONS_ONLY
#include "patch.c"

namespace
{
constexpr int stateVersion = 1;
// Hosts expect stereo of a mono instrument, and some audio even of a MIDI effect.
constexpr int outputChannels = PATCH_OUTPUT_CHANNELS < 2 && PATCH_INPUT_CHANNELS == 0 ? 2 : PATCH_OUTPUT_CHANNELS;

juce::String utf8 (const char* text) { return juce::String::fromUTF8 (text); }

// Holds the value in the patch's own units, so that it goes through the host's 0 to 1 only when it has to.
class Parameter final : public juce::AudioProcessorParameterWithID
{
public:
    explicit Parameter (int indexInPatch)
        : AudioProcessorParameterWithID ({ utf8 (patch_parameter_at (indexInPatch)->id), 1 }, utf8 (patch_parameter_at (indexInPatch)->name)),
          index (indexInPatch), info (*patch_parameter_at (index)), value (info.initial) {}

    float getValue() const override                         { return toHost (value); }
    void setValue (float position) override                 { value = fromHost (position); }
    float getDefaultValue() const override                  { return toHost (info.initial); }
    juce::String getLabel() const override                  { return utf8 (info.unit); }
    bool isAutomatable() const override                     { return info.is_automatable != 0; }
    bool isDiscrete() const override                        { return info.options != 0; }
    int getNumSteps() const override                        { return info.options ? info.options : juce::AudioProcessor::getDefaultNumParameterSteps(); }

    juce::String getText (float position, int) const override
    {
        char text[256];
        patch_format_parameter (index, fromHost (position), text, sizeof (text));
        return utf8 (text);
    }

    float getValueForText (const juce::String& text) const override
    {
        float parsed = 0;
        return toHost (patch_parse_parameter (index, text.trim().toRawUTF8(), &parsed) ? parsed : info.initial);
    }

    void restore (float saved)
    {
        value = patch_snap_parameter (index, saved);
        sendValueChangedMessageToListeners (getValue());
    }

    const int index;
    const patch_parameter& info;
    std::atomic<float> value;

private:
    float toHost (float plain) const       { return info.maximum == info.minimum ? 0 : (plain - info.minimum) / (info.maximum - info.minimum); }
    float fromHost (float position) const  { return patch_snap_parameter (index, info.minimum + position * (info.maximum - info.minimum)); }
};

class Processor final : public juce::AudioProcessor
{
public:
    Processor() : AudioProcessor (buses())
    {
        for (int i = 0; i < PATCH_PARAMETER_COUNT; ++i)
        {
            parameters.push_back (std::make_unique<Parameter> (i).release());
            addParameter (parameters.back()); // which owns it
        }

        setLatencySamples (PATCH_LATENCY);
    }

    const juce::String getName() const override                 { return utf8 (PATCH_NAME); }
    bool acceptsMidi() const override                           { return PATCH_TAKES_MIDI; }
    bool producesMidi() const override                          { return PATCH_SENDS_MIDI; }
    double getTailLengthSeconds() const override                { return std::numeric_limits<double>::infinity(); }
    bool hasEditor() const override                             { return true; }
    juce::AudioProcessorEditor* createEditor() override         { return new juce::GenericAudioProcessorEditor (*this); }
    int getNumPrograms() override                               { return 1; }
    int getCurrentProgram() override                            { return 0; }
    void setCurrentProgram (int) override                       {}
    const juce::String getProgramName (int) override            { return {}; }
    void changeProgramName (int, const juce::String&) override  {}
    void releaseResources() override                            { patch.reset(); }

    // The patch maps one channel to many and many to one.
    bool isBusesLayoutSupported (const BusesLayout& layout) const override
    {
        return layout.getMainInputChannels() <= juce::jmax (2, (int) PATCH_INPUT_CHANNELS)
            && layout.getMainOutputChannels() <= juce::jmax (2, outputChannels);
    }

    void prepareToPlay (double rate, int) override
    {
        patch.reset (patch_create (rate, 1 + juce::Random::getSystemRandom().nextInt (1000000000)));
        midiOut.ensureSize (8192);
        reset();
    }

    void reset() override
    {
        if (patch == nullptr)
            return;

        followParameters();
        patch_reset (patch.get());
        patch_listen (patch.get(), nullptr, [] (void* user, int offset, const unsigned char* bytes, int size)
        {
            auto& self = *static_cast<Processor*> (user);
            self.midiOut.addEvent (bytes, size, self.frame + offset);
        }, this);
    }

    void processBlock (juce::AudioBuffer<float>& audio, juce::MidiBuffer& midi) override
    {
        if (patch == nullptr)
            return audio.clear();

        frame = 0;
        followParameters();
        followTransport();

        for (const auto message : midi)
        {
            renderUntil (audio, juce::jmin (message.samplePosition, audio.getNumSamples()));
            patch_send_midi (patch.get(), message.data, message.numBytes);
        }

        renderUntil (audio, audio.getNumSamples());
        midi.swapWith (midiOut);
        midiOut.clear();
    }

    using AudioProcessor::processBlock;

    void getStateInformation (juce::MemoryBlock& data) override
    {
        juce::XmlElement state ("patch");
        state.setAttribute ("version", stateVersion);
        auto& values = *state.createNewChildElement ("parameters");

        for (auto* parameter : parameters)
            values.setAttribute (parameter->info.id, (double) parameter->value);

        copyXmlToBinary (state, data);
    }

    void setStateInformation (const void* data, int size) override
    {
        auto state = getXmlFromBinary (data, size);

        auto isKnown = state != nullptr && state->getIntAttribute ("version") == stateVersion;

        if (auto* values = isKnown ? state->getChildByName ("parameters") : nullptr)
            for (auto* parameter : parameters)
                parameter->restore ((float) values->getDoubleAttribute (parameter->info.id, parameter->info.initial));
    }

private:
    std::unique_ptr<patch_instance, void (*) (patch_instance*)> patch { nullptr, patch_destroy };
    std::vector<Parameter*> parameters;
    juce::MidiBuffer midiOut;
    int frame = 0;

    static BusesProperties buses()
    {
        BusesProperties found;

        if (PATCH_INPUT_CHANNELS > 0)
            found.addBus (true, "Input", juce::AudioChannelSet::canonicalChannelSet (PATCH_INPUT_CHANNELS));

        found.addBus (false, "Output", juce::AudioChannelSet::canonicalChannelSet (juce::jmax (1, outputChannels)));
        return found;
    }

    void followParameters()
    {
        for (auto* parameter : parameters)
            patch_set_parameter (patch.get(), parameter->index, parameter->value);
    }

    void followTransport()
    {
        auto position = getPlayHead() != nullptr ? getPlayHead()->getPosition() : juce::nullopt;

        if (! position.hasValue())
            return;

        auto signature = position->getTimeSignature().orFallback (juce::AudioPlayHead::TimeSignature {});
        patch_transport transport { position->getIsPlaying(), position->getIsRecording(), position->getIsLooping(),
                                    signature.numerator, signature.denominator, position->getBpm().orFallback (120),
                                    position->getPpqPosition().orFallback (0), position->getPpqPositionOfLastBarStart().orFallback (0),
                                    position->getTimeInSamples().orFallback (0) };
        patch_set_transport (patch.get(), &transport);
    }

    void renderUntil (juce::AudioBuffer<float>& audio, int end)
    {
        if (end <= frame)
            return;

        float* channels[PATCH_INPUT_CHANNELS + outputChannels + 2] = {};
        auto count = juce::jmin (audio.getNumChannels(), (int) std::size (channels));

        for (int i = 0; i < count; ++i)
            channels[i] = audio.getWritePointer (i, frame);

        patch_process (patch.get(), channels, juce::jmin (count, getTotalNumInputChannels()),
                       channels, juce::jmin (count, getTotalNumOutputChannels()), end - frame);
        frame = end;
    }
};
} // namespace

juce::AudioProcessor* JUCE_CALLTYPE createPluginFilter() { return new Processor(); }
