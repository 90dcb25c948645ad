// Sets up the globals, and starts the patch's script.

import { messageToJSON, PatchConnection } from "../cmaj_api/cmaj-patch-connection.js";
import { fireTimer, nextTimer, setClock } from "./clock.js";
import "./console.js";
import { ask } from "./host.js";

const send = (message) => void ask("send", messageToJSON(message));

class WorkerConnection extends PatchConnection {
    sendMessageToServer(message) {
        send(message);
    }

    getResourceAddress(path) {
        return String(path).replace(/^(\.?\/)*/, "/");
    }

    async readResource(path) {
        return ask("read", String(path));
    }

    async readResourceAsAudioData(path) {
        const sampleRate = ask("openAudio", String(path));
        const frames = [];
        for (let piece; (piece = ask("nextAudio")); ) frames.push(...piece);
        return { frames, sampleRate };
    }
}

/** A 32-bit xorshift, so that a render with a fixed session ID repeats. */
function seedRandom(seed) {
    let state = Math.imul(seed, 0x9e3779b1) || 1;
    Math.random = () => {
        state ^= state << 13;
        state ^= state >>> 17;
        state ^= state << 5;
        return (state >>> 0) / 2 ** 32;
    };
}

export async function start(role, script, seed) {
    const connection = new WorkerConnection();
    const isWorker = role === "worker";

    function hear() {
        const listener = isWorker ? connection : globalThis.currentView;
        if (!listener) throw new TypeError("it must set the global 'currentView' before it says that it is ready");
        listener.deliverMessageFromServer(JSON.parse(ask("hear")));
    }

    Object.defineProperty(globalThis, "cmajHost", { value: Object.freeze({ setClock, fireTimer, nextTimer, hear }) });
    globalThis.self = globalThis;
    if (!isWorker) Object.assign(globalThis, { window: globalThis, cmaj_sendMessageToServer: send });
    seedRandom(seed);
    // The manifest comes first, so that the script finds it there from its first line.
    if (isWorker) hear();

    const module = await import(script);
    if (typeof module.default === "function") await module.default(connection);
    else if (isWorker) throw new TypeError("a worker must export a default function");
}
