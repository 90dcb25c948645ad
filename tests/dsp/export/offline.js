// Renders the webaudio export in the browser, pausing to send each MIDI message.
async (signal, midi) => {
    const { createAudioWorkletNodePatchConnection } = await import("./cmaj-webaudio.js");
    const context = new OfflineAudioContext(2, signal[0].length, 48000);
    const connection = await createAudioWorkletNodePatchConnection(context, 1);
    const source = new AudioBufferSourceNode(context, { buffer: context.createBuffer(2, signal[0].length, 48000) });
    signal.forEach((samples, i) => source.buffer.copyToChannel(Float32Array.from(samples), i));
    if (connection.audioNode.numberOfInputs) source.connect(connection.audioNode);
    source.start();
    connection.audioNode.connect(context.destination);
    for (const [frame, a, b, c] of midi)
        context.suspend(frame / 48000).then(async () => {
            connection.sendMIDIInputEvent("midiIn", (a << 16) | (b << 8) | c);
            await connection.catchUp();
            context.resume();
        });
    const rendered = await context.startRendering();
    return [0, 1].map((i) => Array.from(rendered.getChannelData(i)));
}
