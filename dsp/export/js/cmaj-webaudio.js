// The patch as a Web Audio node, with a PatchConnection to control it.

import { messageToJSON, PatchConnection } from "./cmaj_api/cmaj-patch-connection.js";
import { Host } from "./cmaj-host.js";
import Patch from "./cmaj-patch.js";

const WORKLET = new URL("cmaj-worklet.js", import.meta.url).href;

class WorkletConnection extends PatchConnection {
    #host;
    #waiting = [];

    /** `audioNode` is the AudioWorkletNode. `started` settles once it can play. */
    constructor(audioNode) {
        super();
        this.audioNode = audioNode;
        this.manifest = Patch.manifest;
        // Answers come later, as they do from every other host.
        const toClient = (type, message) => queueMicrotask(() => this.deliverMessageFromServer({ type, message }));
        this.#host = new Host((message) => audioNode.port.postMessage(message), toClient, audioNode.context.sampleRate);
        this.started = new Promise((resolve, reject) => {
            audioNode.port.onmessage = ({ data }) => {
                if (data.type === "ready") resolve();
                else if (data.type === "caughtUp") this.#waiting.shift()();
                else if (data.type !== "error") this.#host.fromWorklet(data);
                else {
                    console.error(data.text);
                    reject(new Error(data.text));
                }
            };
        });
    }

    sendMessageToServer(message) {
        this.#host.fromClient(JSON.parse(messageToJSON(message)));
    }

    /** Settles once the audio thread has all that was sent so far, as an offline render needs. */
    catchUp() {
        this.audioNode.port.postMessage({ type: "catchUp" });
        return new Promise((resolve) => this.#waiting.push(resolve));
    }

    getResourceAddress(path) {
        return new URL(encodeURI(String(path).replaceAll("\\", "/").replace(/^(\.?\/)*/, "./")), import.meta.url).pathname;
    }

    readResource(path) {
        return fetch(this.getResourceAddress(path));
    }

    /** The browser decodes at the context's rate. */
    async readResourceAsAudioData(path) {
        const audio = await this.audioNode.context.decodeAudioData(await (await this.readResource(path)).arrayBuffer());
        const channels = Array.from({ length: audio.numberOfChannels }, (_, i) => audio.getChannelData(i));
        return { sampleRate: audio.sampleRate, frames: Array.from(channels[0], (_, i) => channels.map((samples) => samples[i])) };
    }

    /** Connects the speakers and, where the patch takes them, MIDI and the microphone. Returns what was refused. */
    async connectDefaultAudioAndMIDI() {
        const { context } = this.audioNode;
        const attempts = [];
        this.audioNode.connect(context.destination);
        if (Patch.details.inputs.some(({ purpose }) => purpose === "midi in")) attempts.push(["MIDI", this.#connectMIDI()]);
        if (Patch.inputChannels) attempts.push(["the microphone", this.#connectMicrophone()]);
        const outcomes = await Promise.allSettled(attempts.map(([, attempt]) => attempt));
        return attempts.filter((_, i) => outcomes[i].status === "rejected").map(([name]) => name);
    }

    async #connectMIDI() {
        const access = await navigator.requestMIDIAccess();
        const play = ({ data: [status, first = 0, second = 0] }) => {
            for (const { endpointID, purpose } of Patch.details.inputs)
                if (purpose === "midi in") this.sendMIDIInputEvent(endpointID, (status << 16) | (first << 8) | second);
        };
        access.onstatechange = () => access.inputs.forEach((input) => (input.onmidimessage = play));
        access.onstatechange();
    }

    async #connectMicrophone() {
        const audio = { echoCancellation: false, noiseSuppression: false, autoGainControl: false };
        this.audioNode.context.createMediaStreamSource(await navigator.mediaDevices.getUserMedia({ audio })).connect(this.audioNode);
    }
}

/** Loads the patch into `context`, starts its worker, and returns the connection. Its `audioNode` is not yet connected. */
export async function createAudioWorkletNodePatchConnection(context, sessionID = 1 + Math.floor(Math.random() * 1e9)) {
    await context.audioWorklet.addModule(WORKLET);
    const connection = new WorkletConnection(
        new AudioWorkletNode(context, WORKLET, {
            numberOfInputs: Patch.inputChannels ? 1 : 0,
            outputChannelCount: [Math.max(2, Patch.outputChannels)],
            processorOptions: { sessionID },
        }),
    );
    await connection.started;
    if (Patch.worker) (await import(connection.getResourceAddress(Patch.worker))).default(connection);
    return connection;
}
