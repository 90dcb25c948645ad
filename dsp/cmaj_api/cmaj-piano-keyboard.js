import * as midi from "./cmaj-midi-helpers.js";
import { BaseElement, define, loadStyle, make } from "./dom.js";

const CSS = await loadStyle("piano-keyboard.css");

const DEFAULTS = {
    "root-note": 36,
    "note-count": 61,
    "key-map": "KeyA KeyW KeyS KeyE KeyD KeyF KeyT KeyG KeyY KeyH KeyU KeyJ KeyK KeyO KeyL KeyP Semicolon",
};
const FIRST_TYPED_NOTE = 60;
const VELOCITY = 100;

/**
 * Played with the mouse, by touch, or from the computer's keys while it has the focus.
 * Fires `note-down` and `note-up` with `detail.note`.
 */
export default class PianoKeyboard extends BaseElement {
    static observedAttributes = Object.keys(DEFAULTS);

    #naturalWidth;
    #accidentalWidth;
    #board = make("div", "board");
    #keys = new Map(); // note -> element
    #fingers = new Map(); // pointer ID or key code -> the note under it, if any
    #heard = new Set(); // notes that something else holds down
    #detachers = new Map(); // connection -> function

    constructor({
        naturalNoteWidth = 20,
        accidentalWidth = 12,
        accidentalPercentageHeight = 66,
        naturalNoteBorder = "1px solid #333",
        accidentalNoteBorder = "1px solid #333",
        pressedNoteColour = "#6ab0f3",
    } = {}) {
        super();
        this.#naturalWidth = naturalNoteWidth;
        this.#accidentalWidth = accidentalWidth;
        const board = this.#board;
        board.style.setProperty("--accidental-height", `${accidentalPercentageHeight}%`);
        board.style.setProperty("--natural-border", naturalNoteBorder);
        board.style.setProperty("--accidental-border", accidentalNoteBorder);
        board.style.setProperty("--pressed", pressedNoteColour);
        board.tabIndex = 0;
        this.attachShadow({ mode: "open" }).append(make("style", "", CSS), board);

        board.addEventListener("pointerdown", (event) => {
            if (event.button !== 0) return;
            board.setPointerCapture(event.pointerId);
            this.#place(event.pointerId, this.#noteUnder(event));
        });
        board.addEventListener("pointermove", (event) => {
            if (this.#fingers.has(event.pointerId)) this.#place(event.pointerId, this.#noteUnder(event));
        });
        board.addEventListener("lostpointercapture", (event) => this.#lift(event.pointerId));
        board.addEventListener("keydown", (event) => this.#type(event));
        board.addEventListener("keyup", (event) => this.#lift(event.code));
        board.addEventListener("blur", () => this.#liftAll());
    }

    connectedCallback() {
        this.#layOut();
    }

    disconnectedCallback() {
        this.#liftAll();
    }

    attributeChangedCallback() {
        if (this.isConnected) this.#layOut();
    }

    /** A subclass may return any CSS background. */
    getNoteColour(_note) {
        return undefined;
    }

    getNoteLabel(note) {
        return midi.getChromaticScaleIndex(note) === 0 ? midi.getNoteNameWithOctaveNumber(note) : "";
    }

    /** Plays the endpoint, and shows whatever else plays it. */
    attachToPatchConnection(connection, midiEndpointID) {
        this.detachPatchConnection(connection);
        const sender = (status) => (event) =>
            connection.sendMIDIInputEvent(midiEndpointID, (status << 16) | (event.detail.note << 8) | VELOCITY);
        const [down, up] = [sender(0x90), sender(0x80)];
        const hear = (event) => this.handleExternalMIDI(event.message);
        this.addEventListener("note-down", down);
        this.addEventListener("note-up", up);
        connection.addEndpointListener(midiEndpointID, hear);
        this.#detachers.set(connection, () => {
            this.allNotesOff();
            this.removeEventListener("note-down", down);
            this.removeEventListener("note-up", up);
            connection.removeEndpointListener(midiEndpointID, hear);
        });
    }

    detachPatchConnection(connection) {
        this.#detachers.get(connection)?.();
        this.#detachers.delete(connection);
    }

    handleExternalMIDI(message) {
        if (midi.isNoteOn(message)) this.#heard.add(midi.getNoteNumber(message));
        else if (midi.isNoteOff(message)) this.#heard.delete(midi.getNoteNumber(message));
        else if (midi.isAllNotesOff(message) || midi.isAllSoundOff(message)) this.#heard.clear();
        else return;
        this.#showPressed();
    }

    allNotesOff() {
        this.#liftAll();
        this.#heard.clear();
        this.#showPressed();
    }

    isNoteActive(note) {
        return this.#heard.has(note) || this.#isHeld(note);
    }

    #setting(name) {
        return this.getAttribute(name) ?? DEFAULTS[name];
    }

    #layOut() {
        const first = Math.max(0, parseInt(this.#setting("root-note")) || 0);
        const end = Math.min(128, first + (parseInt(this.#setting("note-count")) || 0));
        let left = 0;
        this.#keys.clear();
        for (let note = first; note < end; ++note) {
            const isNatural = midi.isNatural(note);
            const key = make("div", isNatural ? "natural" : "accidental", this.getNoteLabel(note) ?? "");
            key.dataset.note = note;
            key.style.left = `${isNatural ? left : left - this.#accidentalWidth / 2}px`;
            key.style.width = `${isNatural ? this.#naturalWidth : this.#accidentalWidth}px`;
            key.style.setProperty("--colour", this.getNoteColour(note) ?? "");
            this.#keys.set(note, key);
            if (isNatural) left += this.#naturalWidth;
        }
        this.#board.style.width = `${left}px`;
        this.#board.replaceChildren(...this.#keys.values());
        this.#showPressed();
    }

    #noteUnder({ clientX, clientY }) {
        const key = this.shadowRoot.elementFromPoint(clientX, clientY);
        return key?.parentNode === this.#board ? Number(key.dataset.note) : undefined;
    }

    #type(event) {
        if (event.repeat || event.ctrlKey || event.metaKey || event.altKey) return;
        const offset = this.#setting("key-map").split(/\s+/).findIndex((key) => key === event.code || key === event.key);
        if (offset < 0 || FIRST_TYPED_NOTE + offset > 127) return;
        event.preventDefault();
        this.#place(event.code, FIRST_TYPED_NOTE + offset);
    }

    #isHeld(note) {
        return [...this.#fingers.values()].includes(note);
    }

    /** A note sounds from the first finger on it until the last has left. */
    #place(finger, note) {
        const before = this.#fingers.get(finger);
        const wasHeld = this.#isHeld(note);
        this.#fingers.set(finger, note);
        if (before !== undefined && !this.#isHeld(before)) this.#announce("note-up", before);
        if (note !== undefined && !wasHeld) this.#announce("note-down", note);
    }

    #lift(finger) {
        this.#place(finger, undefined);
        this.#fingers.delete(finger);
    }

    #liftAll() {
        for (const finger of [...this.#fingers.keys()]) this.#lift(finger);
    }

    #announce(type, note) {
        this.dispatchEvent(new CustomEvent(type, { detail: { note } }));
        this.#showPressed();
    }

    #showPressed() {
        for (const [note, key] of this.#keys) key.classList.toggle("pressed", this.isNoteActive(note));
    }
}

define("cmaj-piano-keyboard", PianoKeyboard);
