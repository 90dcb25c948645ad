// Makes a patch's view, and fits it to the room that a page gives it.

import createGenericView from "./cmaj-generic-patch-view.js";
import { make } from "./dom.js";

/** `view` is `{src, width, height, resizable}`, as in a manifest. With no `src`, the view is the generic one. */
export async function createPatchView(connection, view = firstView(connection)) {
    if (!view.src) return createGenericView(connection);
    const module = await import(new URL(connection.getResourceAddress(view.src), document.baseURI));
    if (typeof module.default !== "function") throw new TypeError(`${view.src} must export a default function`);
    const element = await module.default(connection);
    if (!(element instanceof Element)) throw new TypeError(`the default function of ${view.src} must return an element`);
    return element;
}

/**
 * An element that fills its parent and shows the view, which is also its `view` property.
 *
 * A view with `getScaleFactorLimits()` keeps its size in its own pixels and is scaled within those limits.
 * Any other fills the room if it is resizable, and keeps its size if not.
 */
export async function createPatchViewHolder(connection, view = firstView(connection)) {
    const element = await createPatchView(connection, view);
    const { width = 600, height = 400, resizable = true } = view;
    // `page` has the view's own size, and `footprint` the size that scaling gives it.
    const page = make("div", "", element);
    const footprint = make("div", "", page);
    const holder = Object.assign(make("div", "", footprint), { view: element });
    Object.assign(holder.style, { display: "flex", width: "100%", height: "100%", overflow: "auto" });
    Object.assign(footprint.style, { flex: "none", margin: "auto", overflow: "clip" });
    Object.assign(page.style, { position: "relative", display: "grid", gridTemplate: "100% / 100%" });
    element.style.boxSizing ||= "border-box";

    function fit() {
        const limits = element.getScaleFactorLimits?.();
        const room = { width: holder.offsetWidth, height: holder.offsetHeight };
        const fills = !view.src || (resizable && !limits);
        const size = fills ? room : { width, height };
        const wanted = Math.min(room.width / width, room.height / height);
        const scale = limits ? Math.max(limits.minScale ?? 0, Math.min(wanted, limits.maxScale ?? Infinity)) : 1;
        setSize(page, size.width, size.height);
        setSize(footprint, Math.floor(size.width * scale), Math.floor(size.height * scale));
        Object.assign(page.style, { transformOrigin: "0 0", transform: scale === 1 ? "" : `scale(${scale})` });
    }

    // A view may measure itself as soon as it is in the page, which is before the first fit.
    setSize(page, width, height);
    new ResizeObserver(fit).observe(holder, { box: "border-box" });
    return holder;
}

function firstView(connection) {
    return [connection.manifest?.view].flat()[0] ?? {};
}

function setSize(element, width, height) {
    Object.assign(element.style, { width: `${width}px`, height: `${height}px` });
}
