// A message is one number: byte0 << 16 | byte1 << 8 | byte2.

export const getByte0 = (message) => (message >> 16) & 0xff;
export const getByte1 = (message) => (message >> 8) & 0xff;
export const getByte2 = (message) => message & 0xff;

const kindOf = (message) => getByte0(message) & 0xf0;
const fourteenBits = (message) => getByte1(message) | (getByte2(message) << 7);

export const getChannel0to15 = (message) => getByte0(message) & 0x0f;
export const getChannel1to16 = (message) => getChannel0to15(message) + 1;

export function getMessageSize(message) {
    if (kindOf(message) === 0xf0) return { 0xf1: 2, 0xf2: 3, 0xf3: 2 }[getByte0(message)] ?? 1;
    return isProgramChange(message) || isChannelPressure(message) ? 2 : 3;
}

export const isNoteOn = (message) => kindOf(message) === 0x90 && getVelocity(message) > 0;
export const isNoteOff = (message) => kindOf(message) === 0x80 || (kindOf(message) === 0x90 && !isNoteOn(message));
export const isAftertouch = (message) => kindOf(message) === 0xa0;
export const isController = (message) => kindOf(message) === 0xb0;
export const isProgramChange = (message) => kindOf(message) === 0xc0;
export const isChannelPressure = (message) => kindOf(message) === 0xd0;
export const isPitchWheel = (message) => kindOf(message) === 0xe0;
export const isControllerNumber = (message, number) => isController(message) && getByte1(message) === number;
export const isAllSoundOff = (message) => isControllerNumber(message, 120);
export const isAllNotesOff = (message) => isControllerNumber(message, 123);
export const isQuarterFrame = (message) => getByte0(message) === 0xf1;
export const isSongPositionPointer = (message) => getByte0(message) === 0xf2;
export const isClock = (message) => getByte0(message) === 0xf8;
export const isStart = (message) => getByte0(message) === 0xfa;
export const isContinue = (message) => getByte0(message) === 0xfb;
export const isStop = (message) => getByte0(message) === 0xfc;
export const isActiveSense = (message) => getByte0(message) === 0xfe;
export const isMetaEvent = (message) => getByte0(message) === 0xff;

export const getNoteNumber = getByte1;
export const getVelocity = getByte2;
export const getAfterTouchValue = getByte2;
export const getControllerNumber = getByte1;
export const getControllerValue = getByte2;
export const getProgramChangeNumber = getByte1;
export const getChannelPressureValue = getByte1;
export const getPitchWheelValue = fourteenBits;
export const getSongPositionPointerValue = fourteenBits;

// Notes

const SHARPS = "C C# D D# E F F# G G# A A# B".split(" ");
const FLATS = "C Db D Eb E F Gb G Ab A Bb B".split(" ");
const COMMON_NAMES = "C C# D Eb E F F# G G# A Bb B".split(" ");

export const getChromaticScaleIndex = (note) => ((note % 12) + 12) % 12;
export const getOctaveNumber = (note, octaveForMiddleC = 3) => Math.floor(note / 12) - 5 + octaveForMiddleC;
export const getNoteName = (note) => COMMON_NAMES[getChromaticScaleIndex(note)];
export const getNoteNameWithSharps = (note) => SHARPS[getChromaticScaleIndex(note)];
export const getNoteNameWithFlats = (note) => FLATS[getChromaticScaleIndex(note)];
export const getNoteNameWithOctaveNumber = (note) => getNoteName(note) + getOctaveNumber(note);
export const isNatural = (note) => getNoteName(note).length === 1;
export const isAccidental = (note) => !isNatural(note);

// Text

// As the MIDI 1.0 specification assigns them. 32 to 63 are the fine halves of 0 to 31.
const CONTROLLERS = {
    0: "Bank Select", 1: "Modulation Wheel", 2: "Breath Controller", 4: "Foot Controller",
    5: "Portamento Time", 6: "Data Entry", 7: "Volume", 8: "Balance", 10: "Pan", 11: "Expression",
    12: "Effect Control 1", 13: "Effect Control 2", 16: "General Purpose 1", 17: "General Purpose 2",
    18: "General Purpose 3", 19: "General Purpose 4", 64: "Sustain Pedal", 65: "Portamento",
    66: "Sostenuto", 67: "Soft Pedal", 68: "Legato", 69: "Hold 2", 70: "Sound Variation", 71: "Timbre",
    72: "Release Time", 73: "Attack Time", 74: "Brightness", 75: "Decay Time", 76: "Vibrato Rate",
    77: "Vibrato Depth", 78: "Vibrato Delay", 79: "Sound Controller 10", 80: "General Purpose 5",
    81: "General Purpose 6", 82: "General Purpose 7", 83: "General Purpose 8", 84: "Portamento Control",
    91: "Reverb Depth", 92: "Tremolo Depth", 93: "Chorus Depth", 94: "Detune Depth", 95: "Phaser Depth",
    96: "Data Increment", 97: "Data Decrement", 98: "NRPN (fine)", 99: "NRPN", 100: "RPN (fine)", 101: "RPN",
    120: "All Sound Off", 121: "Reset All Controllers", 122: "Local Control", 123: "All Notes Off",
    124: "Omni Off", 125: "Omni On", 126: "Mono Mode", 127: "Poly Mode",
};

const SYSTEM_MESSAGES = {
    0xf1: "Quarter Frame", 0xf3: "Song Select", 0xf6: "Tune Request", 0xf8: "Clock", 0xfa: "Start",
    0xfb: "Continue", 0xfc: "Stop", 0xfe: "Active Sensing", 0xff: "Meta Event",
};

export function getControllerName(number) {
    const coarse = number >= 32 && number < 64 && CONTROLLERS[number - 32];
    return coarse ? `${coarse} (fine)` : (CONTROLLERS[number] ?? String(number));
}

export function printHexMIDIData(message) {
    const bytes = [getByte0(message), getByte1(message), getByte2(message)].slice(0, getMessageSize(message));
    return bytes.map((byte) => byte.toString(16).padStart(2, "0")).join(" ");
}

export function getMIDIDescription(message) {
    const channel = `channel ${getChannel1to16(message)}`;
    const note = getNoteNameWithOctaveNumber(getNoteNumber(message));
    const [first, second] = [getByte1(message), getByte2(message)];
    if (isNoteOn(message)) return `Note On ${note}, velocity ${second}, ${channel}`;
    if (isNoteOff(message)) return `Note Off ${note}, velocity ${second}, ${channel}`;
    if (isAftertouch(message)) return `Aftertouch ${note}: ${second}, ${channel}`;
    if (isController(message)) return `Controller ${getControllerName(first)}: ${second}, ${channel}`;
    if (isProgramChange(message)) return `Program Change ${first}, ${channel}`;
    if (isChannelPressure(message)) return `Channel Pressure ${first}, ${channel}`;
    if (isPitchWheel(message)) return `Pitch Wheel ${fourteenBits(message)}, ${channel}`;
    if (isSongPositionPointer(message)) return `Song Position ${fourteenBits(message)}`;
    return SYSTEM_MESSAGES[getByte0(message)] ?? printHexMIDIData(message);
}
