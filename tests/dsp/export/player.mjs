// Plays an exported module under Node. Standard input and output are as for player.c.
import { readFileSync } from "node:fs";

const [module, midi] = process.argv.slice(2);
const { default: Patch } = await import(module);
const audio = new Float32Array(new Uint8Array(readFileSync(0)).buffer);
const frames = audio.length / 2;
const rendered = new Float32Array(audio.length);
const patch = new Patch();
const events = [];
await patch.initialise(1, 48000);
patch.onEvent = (...event) => events.push(event);

let done = 0;
for (const [end, ...bytes] of [...JSON.parse(midi), [frames]]) {
    const channels = (all) => [0, frames].map((first) => all.subarray(first + done, first + end));
    patch.process(channels(audio), channels(rendered), end - done);
    if (bytes.length) patch.sendMIDI(bytes);
    done = end;
}
process.stdout.write(Buffer.from(rendered.buffer));
process.stderr.write(JSON.stringify({ name: Patch.manifest.name, events }));
