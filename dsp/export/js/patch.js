import { ParameterRange } from "../../cmaj_api/parameter-range.js";
import { fromBase64, mathsFunction } from "./library.js";
import { chooseType, readValue, writeValue } from "./wire.js";

// The export puts FACTS and BINARY before this.

const BLOCK_FRAMES = 128;
const PAGE_BYTES = 65536;

/** One instance of the patch's DSP. Call `await initialise (...)` first; all else is synchronous. */
export default class Patch {
    static manifest = FACTS.manifest;
    /** `{inputs, outputs}`, each a list of endpoint details. */
    static details = FACTS.details;
    static view = FACTS.view;
    static worker = FACTS.worker;
    static latency = FACTS.latency;
    static inputChannels = channelCount(FACTS.details.inputs);
    static outputChannels = channelCount(FACTS.details.outputs);
    static #ranges = new Map(FACTS.details.inputs.filter(isParameter).map((info) => [info.endpointID, new ParameterRange(info)]));

    /** Set it to a function of `(endpointID, value, frame)` to hear output events. */
    onEvent = null;

    #code;
    #memory;
    #scratch;
    #streamTable;
    #channels = { inputs: [], outputs: [] };
    #blockStart = 0;
    #start;

    /** The initial value of each parameter, by its endpoint's ID. */
    static initialValues() {
        return Object.fromEntries(Object.entries(FACTS.parameters).map(([id, [initial]]) => [id, initial]));
    }

    /** The value that a parameter takes when it is given a number or a label. */
    static snap(endpointID, value) {
        const range = Patch.#ranges.get(endpointID);
        const text = String(value).trim().toLowerCase();
        const option = typeof value === "string" ? range.labels.findIndex((label) => label.toLowerCase() === text) : -1;
        const number = typeof value === "string" ? parseFloat(value) : Number(value ?? NaN);
        return option >= 0 ? range.optionValue(option) : Number.isNaN(number) ? FACTS.parameters[endpointID][0] : range.snap(number);
    }

    async initialise(sessionID, frequency) {
        if (!(frequency > 0 && frequency <= FACTS.maxRate)) throw new RangeError(`the rate must be above 0 and at most ${FACTS.maxRate}`);
        const module = new WebAssembly.Module(fromBase64(BINARY));
        const env = Object.fromEntries(WebAssembly.Module.imports(module).map(({ name }) => [name, mathsFunction(name)]));
        env.outputEvent = (...event) => this.#deliver(...event);
        this.#code = new WebAssembly.Instance(module, { env }).exports;
        this.#placeBuffers();
        this.#start = () => this.#code.start(frequency, sessionID);
        this.reset();
    }

    /** Back to the state just after `initialise`, with every parameter at its initial value. */
    reset() {
        this.#start();
        for (const [endpointID, value] of Object.entries(Patch.initialValues())) this.send(endpointID, value, 0);
    }

    /** To any event or value input. A parameter is snapped, and ramps as annotated unless `rampFrames` is given. */
    send(endpointID, value, rampFrames) {
        const info = FACTS.details.inputs.find((each) => each.endpointID === endpointID && each.endpointType !== "stream");
        if (!info) throw new RangeError(`there is no event or value input called ${endpointID}`);
        const [number, ...layouts] = FACTS.layouts[endpointID];
        if (isParameter(info)) value = Patch.snap(endpointID, value);
        const type = chooseType(layouts, value);
        if (type < 0) throw new TypeError(`${endpointID} cannot take this value`);
        writeValue(this.#memory, this.#scratch, layouts[type], value);
        if (info.endpointType === "event") this.#code.sendEvent(number, type, this.#scratch);
        else this.#code.setValue(number, this.#scratch, rampFrames ?? (isParameter(info) ? FACTS.parameters[endpointID][1] : 0));
    }

    /** Up to three bytes, to every MIDI input. */
    sendMIDI([status, first = 0, second = 0]) {
        for (const { endpointID, purpose } of FACTS.details.inputs) {
            if (purpose !== "midi in") continue;
            const [[member]] = FACTS.layouts[endpointID][1].members;
            this.send(endpointID, { [member]: (status << 16) | (first << 8) | second });
        }
    }

    getOutputValue(endpointID) {
        const [number, layout] = FACTS.layouts[endpointID];
        this.#code.getValue(number, this.#scratch);
        return readValue(this.#memory, this.#scratch, layout, FACTS.strings);
    }

    /**
     * `inputs` and `outputs` are lists of Float32Array, one for each channel. One input channel feeds all
     * of the patch's; one output channel gets their sum; a mono patch fills two.
     */
    process(inputs, outputs, frames = outputs[0].length) {
        for (const output of outputs) output.fill(0, 0, frames);
        for (let start = 0; start < frames; start += BLOCK_FRAMES) {
            const count = Math.min(BLOCK_FRAMES, frames - start);
            this.#channels.inputs.forEach(({ samples, stride }, channel) => {
                const source = inputs[inputs.length === 1 ? 0 : channel];
                for (let i = 0; i < count; ++i) samples[i * stride] = source ? source[start + i] : 0;
            });
            this.#blockStart = start;
            this.#code.process(this.#streamTable, count);
            this.#channels.outputs.forEach(({ samples, stride }, channel) => {
                const target = outputs[outputs.length === 1 ? 0 : channel];
                for (let i = 0; target && i < count; ++i) target[start + i] += samples[i * stride];
            });
        }
        this.#blockStart = 0;
        if (Patch.outputChannels === 1 && outputs.length > 1) outputs[1].set(outputs[0].subarray(0, frames));
    }

    #deliver(number, type, frame, at) {
        if (!this.onEvent) return;
        const [endpointID, [, ...layouts]] = Object.entries(FACTS.layouts).find(([, [each]]) => each === number);
        const value = readValue(this.#memory, at, layouts[type], FACTS.strings);
        this.onEvent(endpointID, layouts[type].members ? { _type: layouts[type].name, ...value } : value, this.#blockStart + frame);
    }

    /** The memory grows once, here, so that views of it stay valid. */
    #placeBuffers() {
        let end = this.#code.freeMemory();
        const allocate = (bytes) => (end = Math.ceil(end / 64) * 64 + bytes) - bytes;
        const layouts = Object.values(FACTS.layouts);
        this.#scratch = allocate(Math.max(...layouts.flatMap(([, ...types]) => types.map(({ size }) => size))));
        this.#streamTable = allocate(4 * layouts.length);
        const streams = ["inputs", "outputs"].flatMap((side) =>
            FACTS.details[side]
                .filter(({ endpointType }) => endpointType === "stream")
                .map((info) => ({ side, info, at: allocate(FACTS.layouts[info.endpointID][1].size * BLOCK_FRAMES) })),
        );
        const { memory } = this.#code;
        memory.grow(Math.max(0, Math.ceil((end - memory.buffer.byteLength) / PAGE_BYTES)));
        this.#memory = new DataView(memory.buffer);
        for (const { side, info, at } of streams) {
            const [number, layout] = FACTS.layouts[info.endpointID];
            const stride = info.numAudioChannels ?? 0;
            const Samples = (layout.element ?? layout).code === "d" ? Float64Array : Float32Array;
            this.#memory.setUint32(this.#streamTable + 4 * number, at, true);
            for (let lane = 0; lane < stride; ++lane)
                this.#channels[side].push({ stride, samples: new Samples(memory.buffer, at, stride * BLOCK_FRAMES).subarray(lane) });
        }
    }
}

function isParameter({ purpose }) {
    return purpose === "parameter";
}

function channelCount(endpoints) {
    return endpoints.reduce((total, { numAudioChannels = 0 }) => total + numAudioChannels, 0);
}
