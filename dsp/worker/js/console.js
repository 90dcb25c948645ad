import { ask } from "./host.js";

function show(value) {
    if (typeof value !== "object" || value === null || value instanceof Error) return String(value);
    try {
        return JSON.stringify(value);
    } catch {
        return Object.prototype.toString.call(value); // it contains itself, or a BigInt
    }
}

function print(...values) {
    ask("print", values.map(show).join(" "));
}

globalThis.console = { log: print, info: print, debug: print, warn: print, error: print, trace: print };
