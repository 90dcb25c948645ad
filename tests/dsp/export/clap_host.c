/* A small CLAP host. Arguments: the plug-in, frames, a tempo, then a frame and three numbers for each
   event: MIDI bytes, or 0, a parameter's index and its value. Audio is as for player.c, and what the
   plug-in says of itself goes to standard error. */
#include <clap/clap.h>
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define BLOCK 1000

typedef union { clap_event_header_t header; clap_event_midi_t midi; clap_event_param_value_t value; } any_event;

static any_event events[64];
static uint32_t event_count;
static int block_start;
static char state[4096];
static size_t state_size, state_read;

static const void* no_extension (const clap_host_t* host, const char* id) { return NULL; }
static uint32_t count_events (const clap_input_events_t* list) { return event_count; }
static const clap_event_header_t* get_event (const clap_input_events_t* list, uint32_t i) { return &events[i].header; }

static bool print_event (const clap_output_events_t* list, const clap_event_header_t* event)
{
    return fprintf (stderr, "midi out %d %d\n", block_start + event->time, ((const clap_event_midi_t*) event)->data[1]);
}

/* A byte at a time, as a host may. */
static int64_t write_state (const clap_ostream_t* stream, const void* data, uint64_t size)
{
    state[state_size++] = *(const char*) data;
    return 1;
}

static int64_t read_state (const clap_istream_t* stream, void* data, uint64_t size)
{
    *(char*) data = state[state_read];
    return state_read++ < state_size;
}

static void print_parameters (const clap_plugin_t* plugin)
{
    const clap_plugin_params_t* parameters = plugin->get_extension (plugin, CLAP_EXT_PARAMS);
    clap_param_info_t info;
    double value, parsed;
    char text[64];

    for (uint32_t i = 0; parameters->get_info (plugin, i, &info); ++i)
        if (parameters->get_value (plugin, info.id, &value) && parameters->value_to_text (plugin, info.id, value, text, sizeof (text))
             && parameters->text_to_value (plugin, info.id, text, &parsed))
            fprintf (stderr, "%s = %s = %g\n", info.name, text, parsed);
}

int main (int count, char** words)
{
    const clap_plugin_entry_t* entry = dlsym (dlopen (words[1], RTLD_NOW), "clap_entry");
    const clap_plugin_factory_t* factory = entry->init (words[1]) ? entry->get_factory (CLAP_PLUGIN_FACTORY_ID) : NULL;
    const clap_plugin_descriptor_t* about = factory->get_plugin_descriptor (factory, 0);
    clap_host_t host = { CLAP_VERSION_INIT, NULL, "test", "", "", "1", no_extension };
    const clap_plugin_t *plugin = factory->create_plugin (factory, &host, about->id), *twin = factory->create_plugin (factory, &host, about->id);
    const clap_plugin_params_t* parameters = plugin->get_extension (plugin, CLAP_EXT_PARAMS);
    const clap_plugin_audio_ports_t* ports = plugin->get_extension (plugin, CLAP_EXT_AUDIO_PORTS);
    const clap_plugin_state_t* saving = plugin->get_extension (plugin, CLAP_EXT_STATE);
    clap_event_transport_t transport = { .flags = CLAP_TRANSPORT_HAS_TEMPO | CLAP_TRANSPORT_IS_PLAYING, .tempo = atof (words[3]) };
    int frames = atoi (words[2]);
    float* audio = calloc (2 * frames, sizeof (float));

    if (! fread (audio, sizeof (float), 2 * frames, stdin) || ! plugin->init (plugin) || ! twin->init (twin)
         || ! plugin->activate (plugin, 48000, 1, BLOCK) || ! plugin->start_processing (plugin))
        return 1;

    for (; block_start < frames; block_start += BLOCK)
    {
        float* channels[2] = { audio + block_start, audio + frames + block_start };
        clap_audio_buffer_t buffer = { channels, NULL, 2 };
        clap_process_t process = { block_start, frames - block_start < BLOCK ? frames - block_start : BLOCK, transport.tempo ? &transport : NULL,
                                   &buffer, &buffer, ports->count (plugin, true), ports->count (plugin, false),
                                   &(clap_input_events_t) { NULL, count_events, get_event }, &(clap_output_events_t) { NULL, print_event } };
        event_count = 0;

        for (char** word = words + 4; word < words + count; word += 4)
        {
            uint32_t time = atoi (word[0]) - block_start;
            clap_param_info_t info;

            if (time < BLOCK && atoi (word[1]))
                events[event_count++].midi = (clap_event_midi_t) { { sizeof (clap_event_midi_t), time, 0, CLAP_EVENT_MIDI }, 0, { atoi (word[1]), atoi (word[2]), atoi (word[3]) } };
            else if (time < BLOCK && parameters->get_info (plugin, atoi (word[2]), &info))
                events[event_count++].value = (clap_event_param_value_t) { { sizeof (clap_event_param_value_t), time, 0, CLAP_EVENT_PARAM_VALUE }, info.id, .value = atof (word[3]) };
        }

        plugin->process (plugin, &process);
    }

    fwrite (audio, sizeof (float), 2 * frames, stdout);
    fprintf (stderr, "name %s\nlatency %d\n", about->name, ((const clap_plugin_latency_t*) plugin->get_extension (plugin, CLAP_EXT_LATENCY))->get (plugin));

    if (saving->save (plugin, &(clap_ostream_t) { NULL, write_state }) && saving->load (twin, &(clap_istream_t) { NULL, read_state }))
        print_parameters (twin);

    plugin->stop_processing (plugin);
    plugin->deactivate (plugin);
    plugin->destroy (plugin);
    twin->destroy (twin);
    return 0;
}
