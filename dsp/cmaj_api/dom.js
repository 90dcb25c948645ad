// The little that the elements here need of a page. They can be imported where there is none.

const hasPage = typeof document !== "undefined";

export const BaseElement = hasPage ? HTMLElement : class {};

/** The text of a style sheet in this folder. Views paste it into their own, so a link would not do. */
export async function loadStyle(name) {
    return hasPage ? (await fetch(new URL(name, import.meta.url))).text() : "";
}

/** A module that is imported by two addresses runs twice, and each class needs a tag of its own. */
export function define(tag, elementClass) {
    if (!hasPage) return;
    let free = tag;
    for (let count = 2; customElements.get(free); ++count) free = `${tag}-${count}`;
    customElements.define(free, elementClass);
}

/** A string among the children becomes text, never markup. */
export function make(tag, className, ...children) {
    const element = document.createElement(tag);
    if (className) element.className = className;
    element.append(...children);
    return element;
}
