// Values to and from the program's memory. A layout has a `code`, an `element` or `members`.

const ACCESSORS = { f: "Float32", d: "Float64", i: "Int32", s: "Int32", q: "BigInt64", "?": "Uint8" };

export function readValue(memory, at, layout, strings) {
    const { code, element, count, members } = layout;
    if (element) return Array.from({ length: count }, (_, i) => readValue(memory, at + i * element.size, element, strings));
    if (members) return Object.fromEntries(members.map(([name, offset, inner]) => [name, readValue(memory, at + offset, inner, strings)]));
    if (!code) return null;
    const number = Number(memory[`get${ACCESSORS[code]}`](at, true));
    return code === "s" ? (strings[number] ?? "") : code === "?" ? number !== 0 : number;
}

/** Arrays are cut or padded with zeros. */
export function writeValue(memory, at, layout, value) {
    const { code, element, count, members } = layout;
    for (let i = 0; element && i < count; ++i) writeValue(memory, at + i * element.size, element, count === 1 ? (value?.[0] ?? value) : value?.[i]);
    for (const [name, offset, inner] of members ?? []) writeValue(memory, at + offset, inner, value?.[name]);
    if (!code) return;
    const number = code === "s" ? 0 : Number(value ?? 0);
    const whole = (limit) => Math.max(-limit, Math.min(Math.trunc(number) || 0, limit - 1));
    const stored = { i: () => whole(2 ** 31), q: () => BigInt(whole(2 ** 53)), "?": () => Number(number !== 0) }[code]?.() ?? number;
    memory[`set${ACCESSORS[code]}`](at, stored, true);
}

/** Which of an endpoint's types a value is meant for: the first exact fit, else the first possible one. */
export function chooseType(layouts, value) {
    const isList = Array.isArray(value) || ArrayBuffer.isView(value);
    const isObject = !isList && typeof value === "object" && value !== null;
    const isPossible = ({ code, element, count, members }) => {
        if (members) return isObject && members.every(([name]) => name in value);
        if (element) return isList || (count === 1 && !isObject);
        return code ? code !== "s" && !isList && !isObject && value != null : true;
    };
    const isExact = (layout) => {
        if (isObject) return layout.name === value._type;
        if (isList) return layout.count === value.length;
        if (value == null) return layout.code === "";
        return layout.code && (typeof value === "boolean" ? "?" : Number.isInteger(value) ? "iq" : "fd").includes(layout.code);
    };
    const exact = layouts.findIndex((layout) => isPossible(layout) && isExact(layout));
    return exact < 0 ? layouts.findIndex(isPossible) : exact;
}
