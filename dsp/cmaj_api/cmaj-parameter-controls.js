// Controls that are tied to a parameter. They have no shadow root, so that a view can restyle them:
// it puts `getAllCSS()` in its own style sheet, and may set the variables that are used there.

import { BaseElement, define, loadStyle, make } from "./dom.js";
import { ParameterRange } from "./parameter-range.js";

const CSS = await loadStyle("parameter-controls.css");

const DRAG_PIXELS = 200; // for a knob's whole range
const FINE_DRAG = 0.1; // with Shift held
const KEY_STEPS = { ArrowUp: 1, ArrowRight: 1, ArrowDown: -1, ArrowLeft: -1, PageUp: 10, PageDown: -10 };
const MAX_MENU_OPTIONS = 256; // more get a knob

/** Follows one parameter while it is in the page. A subclass draws it in `valueChanged`. */
export class ParameterControlBase extends BaseElement {
    #listener = (value) => this.valueChanged((this.value = value));
    #isListening = false;

    static getCSS() {
        return CSS;
    }

    setEndpoint(patchConnection, endpointInfo) {
        this.#listen(false);
        this.patchConnection = patchConnection;
        this.endpointInfo = endpointInfo;
        this.parameterRange = new ParameterRange(endpointInfo);
        this.value = this.defaultValue = this.parameterRange.initial;
        this.#listen(this.isConnected);
    }

    connectedCallback() {
        this.#listen(true);
    }

    disconnectedCallback() {
        this.#listen(false);
    }

    valueChanged(_value) {}

    setValue(value) {
        this.patchConnection.sendEventOrValue(this.endpointInfo.endpointID, value);
    }

    beginGesture() {
        this.patchConnection.sendParameterGestureStart(this.endpointInfo.endpointID);
    }

    endGesture() {
        this.patchConnection.sendParameterGestureEnd(this.endpointInfo.endpointID);
    }

    setValueAsGesture(value) {
        this.beginGesture();
        this.setValue(value);
        this.endGesture();
    }

    resetToDefault() {
        this.setValueAsGesture(this.defaultValue);
    }

    #listen(isWanted) {
        if (!this.endpointInfo || isWanted === this.#isListening) return;
        this.#isListening = isWanted;
        const { endpointID } = this.endpointInfo;
        if (isWanted) {
            this.patchConnection.addParameterListener(endpointID, this.#listener);
            this.patchConnection.requestParameterValue(endpointID);
        } else {
            this.patchConnection.removeParameterListener(endpointID, this.#listener);
        }
    }
}

export class Knob extends ParameterControlBase {
    #drag = null;

    static canBeUsedFor(endpointInfo) {
        return endpointInfo.purpose === "parameter";
    }

    constructor(patchConnection, endpointInfo) {
        super();
        this.setEndpoint(patchConnection, endpointInfo);
        const range = this.parameterRange;
        Object.assign(this, { className: "cmaj-knob", tabIndex: 0, role: "slider", ariaLabel: range.name });
        Object.assign(this, { ariaValueMin: range.min, ariaValueMax: range.max });
        this.append(make("div", "cmaj-knob-track"), make("div", "cmaj-knob-dial"));
        this.valueChanged(this.value);

        this.addEventListener("pointerdown", (event) => this.#grab(event));
        this.addEventListener("pointermove", (event) => this.#move(event));
        this.addEventListener("lostpointercapture", () => this.#release());
        this.addEventListener("dblclick", () => this.resetToDefault());
        this.addEventListener("keydown", (event) => this.#nudge(event));
    }

    disconnectedCallback() {
        this.#release();
        super.disconnectedCallback();
    }

    valueChanged(value) {
        const range = this.parameterRange;
        // A range that is centred on zero is filled outwards from there.
        const origin = range.min === -range.max ? range.position(0) : 0;
        const position = range.position(value);
        this.style.setProperty("--position", position);
        this.style.setProperty("--from", Math.min(origin, position));
        this.style.setProperty("--to", Math.max(origin, position));
        Object.assign(this, { ariaValueNow: value, ariaValueText: range.text(value) });
    }

    #grab(event) {
        if (event.button !== 0 || this.#drag) return;
        this.#drag = { y: event.clientY, position: this.parameterRange.position(this.value) };
        this.setPointerCapture(event.pointerId);
        this.beginGesture();
    }

    #move(event) {
        if (!this.#drag) return;
        const change = ((this.#drag.y - event.clientY) / DRAG_PIXELS) * (event.shiftKey ? FINE_DRAG : 1);
        this.#drag = { y: event.clientY, position: Math.max(0, Math.min(this.#drag.position + change, 1)) };
        this.setValue(this.parameterRange.valueAt(this.#drag.position));
    }

    #release() {
        if (this.#drag) this.endGesture();
        this.#drag = null;
    }

    #nudge(event) {
        const steps = KEY_STEPS[event.key];
        if (!steps) return;
        event.preventDefault();
        const range = this.parameterRange;
        const moved = range.valueAt(range.position(this.value) + steps / 100);
        const oneStep = Math.sign(steps) * Math.sign(range.max - range.min) * range.step;
        this.setValueAsGesture(moved === this.value ? this.value + oneStep : moved);
    }
}

export class Switch extends ParameterControlBase {
    static canBeUsedFor(endpointInfo) {
        return endpointInfo.purpose === "parameter" && Boolean(endpointInfo.annotation?.boolean);
    }

    constructor(patchConnection, endpointInfo) {
        super();
        this.setEndpoint(patchConnection, endpointInfo);
        const range = this.parameterRange;
        Object.assign(this, { className: "cmaj-switch", tabIndex: 0, role: "switch", ariaLabel: range.name });
        this.append(make("div", "cmaj-switch-slot"));
        this.valueChanged(this.value);

        const flip = () => this.setValueAsGesture(this.ariaChecked === "true" ? range.min : range.max);
        this.addEventListener("click", flip);
        this.addEventListener("keydown", (event) => {
            if (event.key !== " " && event.key !== "Enter") return;
            event.preventDefault();
            flip();
        });
    }

    valueChanged(value) {
        this.ariaChecked = this.parameterRange.position(value) >= 0.5;
    }
}

export class Options extends ParameterControlBase {
    #menu = make("select");

    static canBeUsedFor(endpointInfo) {
        const { options, labels } = new ParameterRange(endpointInfo);
        return endpointInfo.purpose === "parameter" && options > 0 && (labels.length > 0 || options <= MAX_MENU_OPTIONS);
    }

    constructor(patchConnection, endpointInfo) {
        super();
        this.setEndpoint(patchConnection, endpointInfo);
        const range = this.parameterRange;
        for (let index = 0; index < range.options; ++index) {
            this.#menu.append(make("option", "", range.text(range.optionValue(index))));
        }
        this.#menu.ariaLabel = range.name;
        this.#menu.addEventListener("change", () => this.setValueAsGesture(range.optionValue(this.#menu.selectedIndex)));
        this.className = "cmaj-options";
        this.append(this.#menu);
        this.valueChanged(this.value);
    }

    valueChanged(value) {
        this.#menu.selectedIndex = this.parameterRange.optionIndex(value);
    }
}

/** Puts the parameter's name and value under a control. */
export class LabelledControlHolder extends ParameterControlBase {
    #reading = make("div", "cmaj-labelled-value");

    constructor(patchConnection, endpointInfo, childControl) {
        super();
        this.setEndpoint(patchConnection, endpointInfo);
        this.childControl = childControl;
        this.className = "cmaj-labelled";
        this.title = this.parameterRange.name;
        const name = make("div", "cmaj-labelled-name", this.parameterRange.name);
        this.append(make("div", "cmaj-labelled-control", childControl), name, this.#reading);
        this.valueChanged(this.value);
    }

    valueChanged(value) {
        const range = this.parameterRange;
        const isPlainSwitch = Switch.canBeUsedFor(this.endpointInfo) && !range.labels.length;
        this.#reading.textContent = isPlainSwitch ? (range.position(value) >= 0.5 ? "On" : "Off") : range.text(value);
    }
}

/** Undefined for an endpoint that is not a parameter, as with the two below. */
export function createControl(patchConnection, endpointInfo) {
    const Control = [Switch, Options, Knob].find((candidate) => candidate.canBeUsedFor(endpointInfo));
    return Control && new Control(patchConnection, endpointInfo);
}

export function createLabelledControl(patchConnection, endpointInfo) {
    const control = createControl(patchConnection, endpointInfo);
    return control && new LabelledControlHolder(patchConnection, endpointInfo, control);
}

export function createLabelledControlForEndpointID(patchConnection, status, endpointID) {
    const endpointInfo = status?.details?.inputs?.find((input) => input.endpointID === endpointID);
    return endpointInfo && createLabelledControl(patchConnection, endpointInfo);
}

export function getAllCSS() {
    return CSS;
}

define("cmaj-knob-control", Knob);
define("cmaj-switch-control", Switch);
define("cmaj-options-control", Options);
define("cmaj-labelled-control-holder", LabelledControlHolder);
