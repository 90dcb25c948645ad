// Shows the view of whichever patch the session plays, with a keyboard and any problem below it.

import { createPatchViewHolder } from "./cmaj_api/cmaj-patch-view.js";
import PianoKeyboard from "./cmaj_api/cmaj-piano-keyboard.js";
import { SocketConnection } from "./socket-connection.js";

const RETRY_MILLISECONDS = 2000;

const [viewSlot, keysSlot, notice] = ["view", "keys", "notice"].map((id) => document.getElementById(`cmaj-${id}`));
const connection = new SocketConnection();
const keyboard = new PianoKeyboard();
// The first of these that has any text is shown.
const problems = { connection: "", view: "", build: "" };
let shownView = null;
let wantsKeyboard = false;
let midiInput;

function report(subject, text) {
    problems[subject] = text;
    notice.textContent = Object.values(problems).find(Boolean) ?? "";
}

function placeKeyboard() {
    keyboard.detachPatchConnection(connection);
    keyboard.remove();
    if (!wantsKeyboard || !midiInput) return;
    keyboard.attachToPatchConnection(connection, midiInput);
    keysSlot.append(keyboard);
}

async function show(view) {
    try {
        const holder = await createPatchViewHolder(connection, view);
        viewSlot.append(holder);
        wantsKeyboard = !holder.view.hasOnscreenKeyboard;
        placeKeyboard();
    } catch (error) {
        reportError(error);
        report("view", `Cannot show ${view.src}: ${error}`);
    }
}

/** A tunnel that has dropped may come back. */
async function reloadOnceReachable() {
    do await new Promise((wake) => setTimeout(wake, RETRY_MILLISECONDS));
    while (!(await fetch(import.meta.url).then((response) => response.ok, () => false)));
    location.reload();
}

connection.addStatusListener(({ manifest, details, error }) => {
    document.title = manifest?.name ?? "cmaj-tui";
    report("build", error || (manifest ? "" : "No patch is playing yet."));
    const input = details?.inputs.find(({ purpose }) => purpose === "midi in")?.endpointID;
    if (input === midiInput) return;
    midiInput = input;
    placeKeyboard();
});

// Custom elements cannot be defined twice, so a new view needs a new page.
connection.addEventListener("view", (view) => {
    if (shownView) location.reload();
    else if (view) show((shownView = view));
});

connection.addEventListener("reload", () => location.reload());

connection.addEventListener("closed", (reason) => {
    report("connection", reason ? `The view was disconnected: ${reason}.` : "The session cannot be reached.");
    if (!reason) reloadOnceReachable();
});

// Closing the tab must not leave a note sounding.
addEventListener("pagehide", () => keyboard.allNotesOff());

// For the browser's console, and for views written to the older guide.
globalThis.patchConnection = connection;
