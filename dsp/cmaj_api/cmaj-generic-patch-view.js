import { createLabelledControl, getAllCSS } from "./cmaj-parameter-controls.js";
import { BaseElement, define, loadStyle, make } from "./dom.js";

const CSS = await loadStyle("generic-patch-view.css");

/** A control for each parameter, under its group's name. */
class GenericView extends BaseElement {
    #connection;
    #title = make("h1");
    #description = make("p");
    #groups = make("div");
    #shownParameters = "";
    #statusListener = (status) => this.#show(status);

    constructor(connection) {
        super();
        this.#connection = connection;
        const style = make("style", "", CSS, getAllCSS());
        this.attachShadow({ mode: "open" }).append(style, make("main", "", this.#title, this.#description, this.#groups));
    }

    connectedCallback() {
        this.#connection.addStatusListener(this.#statusListener);
        this.#connection.requestStatusUpdate();
    }

    disconnectedCallback() {
        this.#connection.removeStatusListener(this.#statusListener);
    }

    #show({ manifest, details }) {
        this.#title.textContent = manifest?.name ?? "";
        this.#description.textContent = manifest?.description ?? "";
        const parameters = (details?.inputs ?? []).filter((e) => e.purpose === "parameter" && !e.annotation?.hidden);
        // Most rebuilds change no parameter, and must not take a knob out of the player's hand.
        const summary = JSON.stringify(parameters.map((e) => [e.endpointID, e.dataType, e.annotation]));
        if (summary === this.#shownParameters) return;
        this.#shownParameters = summary;

        const sections = new Map();
        for (const parameter of parameters) {
            const group = String(parameter.annotation?.group ?? "");
            if (!sections.has(group)) sections.set(group, make("section", "", make("h2", "", group)));
            sections.get(group).append(createLabelledControl(this.#connection, parameter));
        }
        this.#groups.replaceChildren(...sections.values());
        if (!parameters.length) this.#groups.append(make("p", "", "This patch has no parameters."));
    }
}

define("cmaj-generic-patch-view", GenericView);

export default function createPatchView(connection) {
    return new GenericView(connection);
}
