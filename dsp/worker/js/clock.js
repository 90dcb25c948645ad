// Timers and the time of day, on the clock that the host sets at the start of each turn.

// A timer is never due in the turn that set it, so a chain of them cannot hold the clock still.
const MIN_DELAY = 1;
const MAX_DELAY = 2 ** 31 - 1;

const timers = new Map();
const startedAt = Date.now();
let now = 0;
let lastID = 0;

export function setClock(milliseconds) {
    now = milliseconds;
}

export function nextTimer() {
    return earliest()?.due ?? null;
}

/** False if none was due. */
export function fireTimer() {
    const timer = earliest();
    if (!timer || timer.due > now) return false;
    if (timer.repeats) {
        // An interval keeps its beat, but does not make up for ticks that it has missed.
        timer.due = timer.due + timer.delay > now ? timer.due + timer.delay : now + timer.delay;
    } else {
        timers.delete(timer.id);
    }
    timer.callback();
    return true;
}

function earliest() {
    let first;
    for (const timer of timers.values()) if (!first || timer.due < first.due) first = timer;
    return first;
}

function addTimer(repeats, callback, milliseconds, ...args) {
    if (typeof callback !== "function") throw new TypeError("a timer needs a function to call");
    const delay = Math.max(MIN_DELAY, Math.min(Number(milliseconds) || 0, MAX_DELAY));
    const id = ++lastID;
    timers.set(id, { id, repeats, delay, due: now + delay, callback: () => callback(...args) });
    return id;
}

function removeTimer(id) {
    timers.delete(id);
}

Date.now = () => Math.floor(startedAt + now);

Object.assign(globalThis, {
    setTimeout: (...args) => addTimer(false, ...args),
    setInterval: (...args) => addTimer(true, ...args),
    clearTimeout: removeTimer,
    clearInterval: removeTimer,
    performance: { now: () => now, timeOrigin: startedAt },
    Date: new Proxy(Date, {
        construct: (target, args, derived) => Reflect.construct(target, args.length ? args : [target.now()], derived),
    }),
});
