// A source transformer: it expands the words in words.js, and has an accident for each other mark.

import words from "./words.js";

function answer({ requestId, filename, contents }) {
    const reply = (type, fields) => cmaj_sendMessageToServer({ type, message: { requestId, ...fields } });
    if (contents.includes("THROW")) throw new Error("dropped it");
    if (contents.includes("IGNORE")) return console.log("not today");
    if (contents.includes("REFUSE")) return reply("transformError", { description: "no, thanks", line: 2, column: 3 });
    const expanded = contents.replace(/[A-Z]{2,}/g, (word) => words[word] ?? word);
    setTimeout(() => reply("transformResponse", { contents: `// ${filename}\n${expanded}` }), 20000);
}

export default async function () {
    window.currentView = { deliverMessageFromServer: ({ message }) => answer(message) };
    cmaj_sendMessageToServer({ type: "ready" });
}
