// A parameter's range and text, from its annotation. This follows dsp/patch/parameters.py, and a test
// holds the two together. The host has the last word: controls show only the values that it sends back.

const clamp = (value, low, high) => Math.max(low, Math.min(value, high));
const roundAway = (value) => Math.sign(value) * Math.round(Math.abs(value));

function numberOr(value, fallback) {
    const number = value === null || value === "" ? NaN : Number(value);
    return Number.isFinite(number) ? Math.fround(number) : fallback;
}

export class ParameterRange {
    constructor({ endpointID, annotation = {}, dataType }) {
        const text = typeof annotation.text === "string" ? annotation.text : "";
        this.name = String(annotation.name || endpointID);
        this.unit = String(annotation.unit ?? "");
        this.labels = text.includes("|") ? text.split("|").map((label) => label.trim()) : [];
        this.template = this.labels.length ? "" : text;
        this.isInteger = Boolean(dataType?.type?.startsWith("int"));

        const spansLabels = this.labels.length && !("min" in annotation && "max" in annotation);
        this.min = spansLabels ? 0 : numberOr(annotation.min, 0);
        this.max = spansLabels ? this.labels.length - 1 : numberOr(annotation.max, 1);
        this.step = numberOr(annotation.step, 0);

        const hasSteps = annotation.discrete && this.step > 0;
        const steps = hasSteps ? Math.floor(Math.fround(Math.abs(this.max - this.min) / this.step)) + 1 : 0;
        const options = this.labels.length || (annotation.boolean ? 2 : steps);
        /** How many values it has; 0 if it is continuous. */
        this.options = options > 1 ? options : 0;

        const middle = this.options ? 0.5 : this.#share(numberOr(annotation.mid, NaN));
        this.curve = middle > 0 && middle < 1 ? Math.log(middle) / Math.log(0.5) : 1;
        const label = this.labels.indexOf(annotation.init);
        this.initial = label < 0 ? this.snap(numberOr(annotation.init, this.min)) : this.optionValue(label);
    }

    snap(value) {
        if (this.options) return this.optionValue(this.optionIndex(value));
        const limited = this.#limit(value);
        return this.step > 0 ? this.#limit(roundAway(Math.fround(limited / this.step)) * this.step) : limited;
    }

    optionIndex(value) {
        return Math.min(Math.floor(Math.fround(this.options * this.#share(value))), this.options - 1);
    }

    optionValue(index) {
        const scaled = Math.fround(Math.fround(this.max - this.min) * clamp(index, 0, this.options - 1));
        const value = this.#limit(this.min + Math.fround(scaled / (this.options - 1)));
        return this.isInteger ? roundAway(value) : value;
    }

    /** Where a knob stands, from 0 to 1. `mid` is half-way round. */
    position(value) {
        return this.#share(value) ** (1 / this.curve);
    }

    valueAt(position) {
        return this.snap(this.min + clamp(position, 0, 1) ** this.curve * (this.max - this.min));
    }

    /** With its unit. */
    text(value) {
        if (this.labels.length) return this.labels[this.optionIndex(value)];
        const number = this.template ? formatted(this.template, value) : String(Number(value.toPrecision(4)));
        return `${number} ${this.unit}`.trim();
    }

    #share(value) {
        return this.max === this.min ? 0 : clamp(Math.fround((value - this.min) / (this.max - this.min)), 0, 1);
    }

    #limit(value) {
        return Math.fround(clamp(value, Math.min(this.min, this.max), Math.max(this.min, this.max)));
    }
}

function formatted(template, value) {
    return template.replace(/%(\+?)(\d{0,2})([df])/g, (_, plus, digits, kind) => {
        const sign = value < 0 ? "-" : plus;
        if (kind === "d") {
            const whole = Math.round(Math.abs(value));
            return (whole ? sign : plus) + String(whole).padStart(Number(digits), "0");
        }
        const [whole, decimals = ""] = shortest(Math.abs(value)).split(".");
        if (!Number(digits)) return sign + whole + (decimals && !digits ? `.${decimals}` : "");
        return `${sign}${whole}.${decimals.slice(0, Number(digits)).replace(/0+$/, "") || "0"}`;
    });
}

/** The fewest decimals that give the same float32. */
function shortest(value) {
    let decimals = 0;
    while (decimals < 50 && Math.fround(Number(value.toFixed(decimals))) !== Math.fround(value)) ++decimals;
    return value.toFixed(decimals);
}
