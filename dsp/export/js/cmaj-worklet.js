// Runs the patch on the audio thread. cmaj-webaudio.js is the other end of its port.

import Patch from "./cmaj-patch.js";

class PatchProcessor extends AudioWorkletProcessor {
    #patch = new Patch();
    #watched = new Set();

    constructor({ processorOptions: { sessionID } }) {
        super();
        const ready = this.#patch.initialise(sessionID, sampleRate);
        ready.then(() => this.port.postMessage({ type: "ready" }), (error) => this.#complain(error));
        this.#patch.onEvent = (id, value) => this.#watched.has(id) && this.port.postMessage({ type: "event", id, value });
        this.port.onmessage = ({ data }) => {
            try {
                this.#handle(data);
            } catch (error) {
                this.#complain(error);
            }
        };
    }

    #complain(error) {
        this.port.postMessage({ type: "error", text: String(error) });
    }

    #handle({ type, id, value, rampFrames, ids }) {
        if (type === "send") this.#patch.send(id, value, rampFrames);
        else if (type === "reset") this.#patch.reset();
        else if (type === "watch") this.#watched = new Set(ids);
        else if (type === "catchUp") this.port.postMessage({ type: "caughtUp" });
    }

    process([inputs = []], [outputs]) {
        this.#patch.process(inputs, outputs);
        this.#reportAudio(Patch.details.inputs, inputs, outputs[0].length);
        this.#reportAudio(Patch.details.outputs, outputs, outputs[0].length);
        return true;
    }

    #reportAudio(endpoints, buffers, frames) {
        let first = 0;
        for (const { endpointID: id, numAudioChannels: length = 0 } of endpoints) {
            if (length && this.#watched.has(id)) {
                const channels = Array.from({ length }, (_, i) => buffers[first + i] ?? new Float32Array(frames));
                this.port.postMessage({ type: "audio", id, channels });
            }
            first += length;
        }
    }
}

registerProcessor(import.meta.url, PatchProcessor);
