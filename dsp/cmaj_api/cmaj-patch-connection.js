import { EventListenerList } from "./cmaj-event-listener-list.js";
import GenericPatchView from "./cmaj-generic-patch-view.js";
import * as midi from "./cmaj-midi-helpers.js";
import * as ParameterControls from "./cmaj-parameter-controls.js";
import PianoKeyboard from "./cmaj-piano-keyboard.js";
import { getCmajorVersion } from "./cmaj-version.js";

/**
 * What a view or a worker holds to talk to its patch.
 *
 * A host subclasses it with `sendMessageToServer (message)` and `getResourceAddress (path)`, and
 * passes each `{type, message}` that comes back to `deliverMessageFromServer`.
 */
export class PatchConnection extends EventListenerList {
    /** From the latest status. */
    manifest = undefined;
    utilities = { midi, PianoKeyboard, ParameterControls, GenericPatchView };
    midi = midi;

    #replies = 0;
    #endpointListeners = [];
    #outputs = [];
    #forwardedOutputs = new Set();
    #onOutputEvent = undefined;

    async getCmajorVersion() {
        return getCmajorVersion();
    }

    deliverMessageFromServer({ type, message }) {
        if (type === "status") this.#statusArrived(message);
        this.dispatchEvent(type, message);
        if (type === "param_value") {
            this.dispatchEvent(parameterType(message.endpointID), message.value);
            this.onParameterEndpointChanged?.(message.endpointID, message.value);
        }
    }

    // Status

    requestStatusUpdate() {
        this.sendMessageToServer({ type: "req_status" });
    }

    addStatusListener(listener) {
        this.addEventListener("status", listener);
    }

    removeStatusListener(listener) {
        this.removeEventListener("status", listener);
    }

    resetToInitialState() {
        this.sendMessageToServer({ type: "req_reset" });
    }

    // Inputs

    sendEventOrValue(endpointID, value, rampFrames, timeout) {
        this.sendMessageToServer({ type: "send_value", id: endpointID, value, rampFrames, timeout });
    }

    sendMIDIInputEvent(endpointID, packed) {
        this.sendEventOrValue(endpointID, { message: packed });
    }

    sendParameterGestureStart(endpointID) {
        this.sendMessageToServer({ type: "send_gesture_start", id: endpointID });
    }

    sendParameterGestureEnd(endpointID) {
        this.sendMessageToServer({ type: "send_gesture_end", id: endpointID });
    }

    // Parameters

    requestParameterValue(endpointID) {
        this.sendMessageToServer({ type: "req_param_value", id: endpointID });
    }

    addParameterListener(endpointID, listener) {
        this.addEventListener(parameterType(endpointID), listener);
    }

    removeParameterListener(endpointID, listener) {
        this.removeEventListener(parameterType(endpointID), listener);
    }

    addAllParameterListener(listener) {
        this.addEventListener("param_value", listener);
    }

    removeAllParameterListener(listener) {
        this.removeEventListener("param_value", listener);
    }

    // Stored state

    requestStoredStateValue(key) {
        this.sendMessageToServer({ type: "req_state_value", key });
    }

    sendStoredStateValue(key, value) {
        this.sendMessageToServer({ type: "send_state_value", key, value });
    }

    clearAllStoredStateValues() {
        this.sendMessageToServer({ type: "clear_all_state_values" });
    }

    addStoredStateValueListener(listener) {
        this.addEventListener("state_key_value", listener);
    }

    removeStoredStateValueListener(listener) {
        this.removeEventListener("state_key_value", listener);
    }

    sendFullStoredState(state) {
        this.sendMessageToServer({ type: "send_full_state", value: state });
    }

    requestFullStoredState(callback) {
        const replyType = this.#newReplyType();
        this.addSingleUseListener(replyType, callback);
        this.sendMessageToServer({ type: "req_full_state", replyType });
    }

    // Events and audio

    addEndpointListener(endpoint, listener, granularity, fullAudioData) {
        const replyType = this.#newReplyType();
        this.#endpointListeners.push({ endpoint, listener, replyType });
        this.addEventListener(replyType, listener);
        this.sendMessageToServer({ type: "add_endpoint_listener", endpoint, replyType, granularity, fullAudioData });
    }

    removeEndpointListener(endpoint, listener) {
        const index = this.#endpointListeners.findIndex((e) => e.endpoint === endpoint && e.listener === listener);
        if (index < 0) return;
        const [{ replyType }] = this.#endpointListeners.splice(index, 1);
        this.removeEventListener(replyType, listener);
        this.sendMessageToServer({ type: "remove_endpoint_listener", endpoint, replyType });
    }

    // The older interface, in which a view assigns `onPatchStatusChanged` and the like.

    requestEndpointValue(endpointID) {
        this.requestParameterValue(endpointID);
    }

    get onOutputEvent() {
        return this.#onOutputEvent;
    }

    set onOutputEvent(callback) {
        this.#onOutputEvent = callback;
        this.#forwardOutputs();
    }

    #statusArrived(status) {
        this.manifest = status.manifest;
        this.#outputs = status.details?.outputs ?? [];
        this.#forwardOutputs();
        this.onPatchStatusChanged?.(status.error ?? "", status.manifest, status.details?.inputs ?? [], this.#outputs);
        this.onSampleRateChanged?.(status.sampleRate);
    }

    /** Output events cost the host work, so they are asked for only once there is a callback. */
    #forwardOutputs() {
        if (!this.#onOutputEvent) return;
        for (const { endpointID, endpointType } of this.#outputs) {
            if (endpointType === "stream" || this.#forwardedOutputs.has(endpointID)) continue;
            this.#forwardedOutputs.add(endpointID);
            this.addEndpointListener(endpointID, (value) => this.#onOutputEvent?.(endpointID, value));
        }
    }

    #newReplyType() {
        return `reply_${++this.#replies}`;
    }
}

/** For hosts that carry messages as text. Plain JSON spells a typed array as an object, and refuses a BigInt. */
export function messageToJSON(message) {
    return JSON.stringify(message, (_, value) => {
        if (typeof value === "bigint") return Number(value);
        return ArrayBuffer.isView(value) ? Array.from(value) : value;
    });
}

function parameterType(endpointID) {
    return `param_value_${endpointID}`;
}
