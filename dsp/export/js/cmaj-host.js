// Answers patch-connection messages in the page: parameter values, stored state and listeners.

import Patch from "./cmaj-patch.js";

const DEFAULT_GRANULARITY = 500;

export class Host {
    #values = Patch.initialValues();
    #stored = new Map();
    #listeners = new Map();
    #toWorklet;
    #toClient;
    #sampleRate;

    constructor(toWorklet, toClient, sampleRate) {
        this.#toWorklet = toWorklet;
        this.#toClient = toClient;
        this.#sampleRate = sampleRate;
    }

    status() {
        return { manifest: Patch.manifest, details: Patch.details, sampleRate: this.#sampleRate, host: "WebAudio" };
    }

    fromClient(message) {
        const { id, key, value, replyType } = message;
        switch (message.type) {
            case "req_status":
                return this.#toClient("status", this.status());
            case "req_reset":
                this.#toWorklet({ type: "reset" });
                this.#values = Patch.initialValues();
                return Object.keys(this.#values).forEach((each) => this.#announce(each));
            case "send_value":
                return this.#send(id, value, message.rampFrames ?? undefined);
            case "req_param_value":
                return this.#announce(id);
            case "req_state_value":
                return this.#toClient("state_key_value", { key, value: this.#stored.get(key) });
            case "send_state_value":
                return this.#store(key, value);
            case "clear_all_state_values":
                return [...this.#stored.keys()].forEach((each) => this.#store(each, null));
            case "req_full_state":
                return this.#toClient(replyType, this.#fullState());
            case "send_full_state":
                return this.#restore(value ?? {});
            case "add_endpoint_listener":
                this.#listeners.set(replyType, { ...message, pending: [] });
                return this.#watch();
            case "remove_endpoint_listener":
                this.#listeners.delete(replyType);
                return this.#watch();
        }
    }

    fromWorklet({ type, id, value, channels }) {
        for (const [replyType, listener] of this.#listeners) {
            if (listener.endpoint !== id) continue;
            if (type === "audio") this.#collect(replyType, listener, channels);
            else if (value !== null) this.#toClient(replyType, value);
        }
    }

    #send(id, value, rampFrames) {
        if (!Object.hasOwn(this.#values, id)) {
            this.#toWorklet({ type: "send", id, value, rampFrames });
            return this.fromWorklet({ type: "event", id, value });
        }
        const snapped = Patch.snap(id, value);
        if (snapped === this.#values[id]) return;
        this.#values[id] = snapped;
        this.#toWorklet({ type: "send", id, value: snapped, rampFrames });
        this.#announce(id);
    }

    #announce(endpointID) {
        if (Object.hasOwn(this.#values, endpointID)) this.#toClient("param_value", { endpointID, value: this.#values[endpointID] });
    }

    #store(key, value) {
        if (JSON.stringify(value ?? null) === JSON.stringify(this.#stored.get(key) ?? null)) return;
        if (value == null) this.#stored.delete(key);
        else this.#stored.set(key, value);
        this.#toClient("state_key_value", { key, value });
    }

    #fullState() {
        const initial = Patch.initialValues();
        const changed = Object.entries(this.#values).filter(([name, value]) => value !== initial[name]);
        return { parameters: changed.map(([name, value]) => ({ name, value })), values: Object.fromEntries(this.#stored) };
    }

    #restore({ parameters = [], values = {} }) {
        for (const [id, initial] of Object.entries(Patch.initialValues()))
            this.#send(id, parameters.find(({ name }) => name === id)?.value ?? initial);
        for (const key of new Set([...this.#stored.keys(), ...Object.keys(values)])) this.#store(key, values[key]);
    }

    #watch() {
        this.#toWorklet({ type: "watch", ids: [...this.#listeners.values()].map(({ endpoint }) => endpoint) });
    }

    #collect(replyType, { granularity, fullAudioData, pending }, channels) {
        const frames = granularity >= 64 && granularity <= 8192 ? Math.floor(granularity) : DEFAULT_GRANULARITY;
        channels.forEach((samples, i) => (pending[i] ??= []).push(...samples));
        while (pending[0].length >= frames) {
            const data = pending.map((samples) => samples.splice(0, frames));
            const ends = (pick) => data.map((samples) => pick(...samples));
            this.#toClient(replyType, fullAudioData ? { data } : { min: ends(Math.min), max: ends(Math.max) });
        }
    }
}
