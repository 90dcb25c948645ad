import { messageToJSON, PatchConnection } from "./cmaj_api/cmaj-patch-connection.js";

/** The patch's folder, as the server offers it. */
const ROOT = new URL("..", import.meta.url);

/** Besides the patch's messages, it dispatches the server's `view` and `reload`, and `closed`. */
export class SocketConnection extends PatchConnection {
    #socket = new WebSocket(new URL("socket", import.meta.url).href.replace(/^http/, "ws"));

    constructor() {
        super();
        this.#socket.onclose = (event) => this.dispatchEvent("closed", event.reason);
        this.#socket.onmessage = (event) => {
            for (const message of JSON.parse(event.data)) {
                try {
                    this.deliverMessageFromServer(message);
                } catch (error) {
                    reportError(error);
                }
            }
        };
    }

    sendMessageToServer(message) {
        if (this.#socket.readyState === WebSocket.OPEN) this.#socket.send(messageToJSON(message));
    }

    getResourceAddress(path) {
        const parts = String(path).split(/[/\\]/).filter((part) => part !== "" && part !== ".");
        // Views put the address in CSS and in attributes, with or without quotes.
        const escape = (character) => `%${character.charCodeAt(0).toString(16)}`;
        const folderEnd = parts.length && String(path).endsWith("/") ? "/" : "";
        return ROOT.pathname + encodeURI(parts.join("/")).replace(/[#'()]/g, escape) + folderEnd;
    }

    /** A `fetch` response, as in other hosts' web views. */
    readResource(path) {
        return fetch(this.getResourceAddress(path));
    }
}
