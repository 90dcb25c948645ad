/** Listeners, grouped by the type of message that they wait for. */
export class EventListenerList {
    #listeners = new Map();

    addEventListener(type, listener) {
        if (type && listener) this.#add(type, { listener, once: false });
    }

    addSingleUseListener(type, listener) {
        if (type && listener) this.#add(type, { listener, once: true });
    }

    removeEventListener(type, listener) {
        this.#remove(type, this.#entries(type).find((entry) => entry.listener === listener));
    }

    dispatchEvent(type, message) {
        for (const entry of this.#entries(type)) {
            if (entry.once) this.#remove(type, entry);
            try {
                entry.listener(message);
            } catch (error) {
                // In a page, one broken listener must not starve the others. A worker is stopped instead.
                if (!globalThis.reportError) throw error;
                globalThis.reportError(error);
            }
        }
    }

    getNumListenersForType(type) {
        return this.#entries(type).length;
    }

    // A list is replaced and never changed, so that a listener may add or remove others as it runs.

    #entries(type) {
        return this.#listeners.get(type) ?? [];
    }

    #add(type, entry) {
        this.#listeners.set(type, [...this.#entries(type), entry]);
    }

    #remove(type, entry) {
        const left = this.#entries(type).filter((other) => other !== entry);
        if (left.length) this.#listeners.set(type, left);
        else this.#listeners.delete(type);
    }
}
