// The functions of sandbox.py.

const callPython = globalThis.call_python;
delete globalThis.call_python;

export function ask(name, ...args) {
    const { value, refusal } = callPython(name, ...args);
    if (refusal !== undefined) throw new Error(refusal);
    return value;
}
