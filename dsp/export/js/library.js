// What WebAssembly needs around it. An AudioWorklet has no `atob`, and there is no C library.

export function fromBase64(text) {
    const digits = new Uint8Array(128);
    [..."ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"].forEach((letter, i) => (digits[letter.charCodeAt(0)] = i));
    const length = text.endsWith("==") ? text.length - 2 : text.endsWith("=") ? text.length - 1 : text.length;
    const bytes = new Uint8Array(Math.floor((length * 3) / 4));
    for (let i = 0, bits = 0, held = 0, done = 0; i < length; ++i) {
        bits = (bits << 6) | digits[text.charCodeAt(i)];
        if ((held += 6) >= 8) bytes[done++] = bits >> (held -= 8);
    }
    return bytes;
}

const toEven = (x) => (Math.abs(x % 1) === 0.5 ? 2 * Math.round(x / 2) : Math.round(x));

const DIFFERENT_FROM_JAVASCRIPT = {
    fmod: (x, y) => x % y,
    remainder: (x, y) => {
        const rest = x % (2 * y);
        return Number.isFinite(y) ? rest - toEven(rest / y) * y : x;
    },
    rint: toEven,
    exp2: (x) => 2 ** x,
    exp10: (x) => 10 ** x,
    ldexp: (x, power) => x * 2 ** power,
    pow: (x, y) => (x === 1 || (x === -1 && Math.abs(y) === Infinity) ? 1 : x ** y),
    fmin: (x, y) => (x < y || y !== y ? x : y),
    fmax: (x, y) => (x > y || y !== y ? x : y),
};

/** The C function of this name. A float version is the double one, since WebAssembly rounds its result. */
export function mathsFunction(name) {
    const find = (plain) => DIFFERENT_FROM_JAVASCRIPT[plain] ?? Math[plain];
    return find(name) ?? find(name.replace(/f$/, ""));
}
