"""The notes tab's sections of the action table."""

from __future__ import annotations

from ..keymap import ANYWHERE, Action, Section

MODULES = Section(
    "modules",
    "Modules",
    (
        Action("new", "New RMT module"),
        Action("example", "Open an example RMT module"),
    ),
    within=ANYWHERE,
)

LISTENING = Section(
    "listening",
    "Notes: playing",
    (
        Action("play", "Play the module, or pause", "space", footer="Play"),
        Action("play_from_cursor", "Play from this note", "p"),
        Action("stop", "Stop and rewind", "s"),
        Action("loop", "Loop on or off", "l"),
        Action("audition", "Audition the note, or the selection", "a"),
        Action("on_patch", "Play every note on the editor's patch, or not", "P"),
        Action("midi_out", "Send the notes to a MIDI output, as MPE", "M"),
        Action("live_code", "Open this note's instrument in the editor", "I"),
    ),
)

WRITING = Section(
    "writing",
    "Notes: changing a note",
    (
        Action("edit", "Edit the expression in the tree", "enter", footer="Edit"),
        Action("frequency", "Edit the frequency", "f"),
        Action("start", "Edit the start", "t"),
        Action("duration", "Edit the duration", "d"),
        Action("property", "Edit tempo, metre or any other property", "e"),
        Action("octave_up", "Up an octave", "plus shift+up equals_sign"),
        Action("octave_down", "Down an octave", "minus shift+down"),
        Action("transpose", "Transpose by a ratio", "asterisk"),
        Action("earlier", "Move a quarter beat earlier", "less_than_sign shift+left"),
        Action("later", "Move a quarter beat later", "greater_than_sign shift+right"),
        Action("shorter", "A quarter beat shorter", "left_square_bracket"),
        Action("longer", "A quarter beat longer", "right_square_bracket"),
        Action("length", "Length: 4, 2, 1, 1/2 or 1/4 beats", "1 2 3 4 5", in_palette=False),
        Action("dot", "Dot the length once, twice or not at all", "full_stop"),
        Action("instrument", "Choose the instrument", "i"),
        Action("color", "Set the colour", "C"),
    ),
    help="A pitch or a time is an expression of other notes': (3/2) * [4].f is a fifth above note 4, and "
    "[4].t + [4].d is where it ends. Change a note and its dependants follow, also while the module plays. "
    "Edits apply to the selection, or else to the note under the cursor.",
)

BUILDING = Section(
    "building",
    "Notes: adding and removing",
    (
        Action("note", "Add a note after this one", "n", footer="Note"),
        Action("chord_note", "Add a note that starts with this one", "c", footer="Chord"),
        Action("silence", "Add a silence after this note", "r"),
        Action("measure", "Add a measure bar", "m"),
        Action("library", "Drop a module from the library on this note", "o", footer="Library"),
        Action("library_at_end", "Drop one at the end of this note", "O"),
        Action("copy", "Copy the selection as a module", "y ctrl+c"),
        Action("paste", "Paste on this note", "v ctrl+v"),
        Action("paste_at_end", "Paste at the end of this note", "V"),
        Action("keep", "Save the selection to your library", "Y"),
        Action("delete", "Delete, keeping dependants where they are", "delete backspace"),
        Action("delete_dependants", "Delete with all dependants", "D"),
        Action("clean_slate", "Delete everything but the base"),
        Action("liberate", "Liberate: leave the note with no dependants", "L"),
        Action("to_base", "Evaluate to base: write it in terms of the base", "b"),
        Action("all_to_base", "Evaluate every note to base", "B"),
        Action("reorder", "Reorder: renumber by time", "R"),
        Action("undo", "Undo in the module", "u ctrl+z", footer="Undo"),
        Action("redo", "Redo in the module", "U ctrl+y"),
    ),
)

NOTES = Section(
    "notes",
    "Notes: looking and selecting",
    (
        Action("arrange", "Arrange the tree by pitch or by time", "w", footer="Pitch/time"),
        Action("go_to", "Go to a note by its id", "g"),
        Action("select", "Select this note, or unselect it", "x"),
        Action("select_dependants", "Select this note and its dependants", "X"),
        Action("select_all", "Select every note, or none", "ctrl+a"),
        Action("select_none", "Clear the selection", "escape q"),
        Action("zoom_in", "Show less time in the roll", "z"),
        Action("zoom_out", "Show more time in the roll", "Z"),
    ),
)

MODULE_FILE = Section(
    "module_file",
    "Notes: the file",
    (
        Action("text", "Open the module's JSON in the editor", "J"),
        Action("save_as", "Save the module as"),
        Action("revert", "Revert the module to what is on disk"),
        Action("export", "Export the module as an MPE MIDI file"),
    ),
)

TREE = Section(
    "note_tree",
    "Note tree",
    (
        Action("fold", "Fold, or go to the note that this one depends on", "left", in_palette=False),
        Action("unfold", "Unfold", "right", in_palette=False),
    ),
    help="Each note stands under the one that its pitch, or its start, comes from. A chain runs straight "
    "down, and only side branches are indented. Ratio and cents are against the base; start and length are "
    "in the base's beats.",
)

ROLL = Section(
    "roll",
    "Roll",
    (
        Action("previous", "The note before", "left", in_palette=False),
        Action("next", "The note after", "right", in_palette=False),
        Action("higher", "The nearest note above", "up k", in_palette=False),
        Action("lower", "The nearest note below", "down j", in_palette=False),
    ),
    help="Time runs to the right and pitch upwards, with a guide at each octave of the base. Click a note to "
    "go to it, or the ruler to play from there.",
)

SECTIONS = (MODULES, TREE, ROLL, LISTENING, WRITING, BUILDING, NOTES, MODULE_FILE)
