// Reaches its files in each of the ways that views do.

import { getNoteName } from "../../cmaj_api/cmaj-midi-helpers.js";
import { getAllCSS } from "/cmaj_api/cmaj-parameter-controls.js";
import title from "./title.js";

export default async function createPatchView(patch) {
    const view = document.createElement("div");
    view.id = "panel";
    view.style.background = "white";
    view.getScaleFactorLimits = () => ({ minScale: 0.5, maxScale: 1.5 });
    view.innerHTML = `<style>${getAllCSS()}</style><p>${title} of ${patch.manifest.name}</p>
        <img src=${patch.getResourceAddress("./gui/dot (1).svg")}> <img src="/gui/dot (1).svg">
        <output id="played"></output> <output id="peak"></output> <div id="controls"></div>`;

    const { createLabelledControlForEndpointID } = patch.utilities.ParameterControls;
    patch.addSingleUseListener("status", (status) => {
        const controls = ["level", "mute", "shape"].map((id) => createLabelledControlForEndpointID(patch, status, id));
        view.querySelector("#controls").append(...controls);
    });
    patch.addEndpointListener("played", (note) => (view.querySelector("#played").value = getNoteName(note)));
    patch.addEndpointListener("out", ({ max }) => (view.querySelector("#peak").value = max[0].toFixed(2)), 2048);
    patch.requestStatusUpdate();
    return view;
}
