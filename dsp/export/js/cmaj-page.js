// Plays the patch, and shows its view with a keyboard below it.

import { createPatchViewHolder } from "./cmaj_api/cmaj-patch-view.js";
import PianoKeyboard from "./cmaj_api/cmaj-piano-keyboard.js";
import Patch from "./cmaj-patch.js";
import { createAudioWorkletNodePatchConnection } from "./cmaj-webaudio.js";

const [viewSlot, keysSlot, notice] = ["view", "keys", "notice"].map((id) => document.getElementById(`cmaj-${id}`));
const NOTICE_MILLISECONDS = 5000;

async function start() {
    document.title = Patch.manifest.name;
    const context = new AudioContext();
    const connection = await createAudioWorkletNodePatchConnection(context);
    const holder = await createPatchViewHolder(connection, Patch.view);
    viewSlot.append(holder);

    const midiInput = Patch.details.inputs.find(({ purpose }) => purpose === "midi in");
    if (midiInput && !holder.view.hasOnscreenKeyboard) {
        const keyboard = new PianoKeyboard();
        keyboard.attachToPatchConnection(connection, midiInput.endpointID);
        keysSlot.append(keyboard);
    }

    // Browsers keep a page silent until it has been touched.
    context.onstatechange = () => (notice.textContent = context.state === "running" ? "" : "Click or press a key to start the sound.");
    context.onstatechange();
    for (const type of ["pointerdown", "keydown"]) addEventListener(type, () => context.resume(), { capture: true });
    globalThis.patchConnection = connection;

    const refused = await connection.connectDefaultAudioAndMIDI();
    if (!refused.length) return;
    notice.textContent = `Playing without ${refused.join(" or ")}.`;
    setTimeout(context.onstatechange, NOTICE_MILLISECONDS);
}

start().catch((error) => {
    reportError(error);
    notice.textContent = `Cannot start the patch: ${error}`;
});
