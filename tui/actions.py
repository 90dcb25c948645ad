"""The one table of actions: what each is called, its default keys, and the help for its pane.

Default keys avoid what terminals and tmux swallow: Ctrl+B, Ctrl+H, Ctrl+I, Ctrl+J, Ctrl+M and Ctrl+Enter.
Whatever Escape does has a second key, since tmux holds a lone Escape back.
"""

from __future__ import annotations

from .keymap import ANYWHERE, Action, Section


def _motion(name: str, title: str, keys: str) -> Action:
    return Action(name, title, keys, in_palette=False)


APP = Section(
    "app",
    "Everywhere",
    (
        Action("save", "Save and swap", "ctrl+s", footer="Save"),
        Action("quit", "Quit, and stop the sound", "ctrl+q"),
        Action("detach", "Detach, and leave the sound playing", "ctrl+d"),
    ),
    within=ANYWHERE,
)

GO = Section(
    "go",
    "Finding things",
    (
        Action("palette", "Command palette", "ctrl+p", footer="Commands", in_palette=False),
        Action("help", "Help for this pane", "f1", footer="Help"),
        Action("jump", "Jump to a pane", "ctrl+g", footer="Jump"),
        Action("editor", "Go to the editor", "f2"),
        Action("parameters", "Go to the parameters", "f3"),
        Action("piano", "Go to the piano", "f4"),
        _motion("next_pane", "Next pane", "tab"),
        _motion("previous_pane", "Previous pane", "shift+tab"),
        Action("next_tab", "Next tab: patch, notes, devices", "ctrl+n"),
        Action("zoom", "Enlarge this pane, or put it back", "ctrl+l"),
        Action("theme", "Choose a theme"),
    ),
    within=ANYWHERE,
)

FILES = Section(
    "files",
    "Files",
    (
        Action("open", "Open a file", "ctrl+o"),
        Action("next", "Next file of the patch", "f6 ctrl+pagedown"),
        Action("previous", "Previous file of the patch", "shift+f6 ctrl+pageup"),
        Action("next_problem", "Go to the next problem", "f8"),
        Action("example", "Open an example"),
        Action("external", "Open this file in $EDITOR", "ctrl+e"),
        Action("save_as", "Save a copy of this file as"),
        Action("revert", "Revert this file to what is on disk"),
        Action("close", "Close this file"),
    ),
    within=ANYWHERE,
)

SOUND = Section(
    "sound",
    "Builds and safety",
    (
        Action("panic", "Panic: silence everything", "ctrl+k", footer="Panic"),
        Action("restart", "Restart the patch from scratch", "f5"),
        Action("previous_build", "Return to the previous build", "f7"),
        Action("quantise", "Choose when a save swaps: now, beat or bar"),
        Action("limiter", "Limiter on or off"),
    ),
    within=ANYWHERE,
)

TRANSPORT = Section(
    "transport",
    "Transport",
    (
        Action("play", "Start or stop the transport", "f9"),
        Action("tap", "Tap tempo", "ctrl+t"),
        Action("tempo", "Set the tempo"),
        Action("metre", "Set the time signature"),
        Action("rewind", "Rewind to the first bar"),
    ),
    within=ANYWHERE,
)

AUDIO = Section(
    "audio",
    "Audio",
    (
        Action("record", "Record the output, or stop", "ctrl+r"),
        Action("record_to", "Record to a named WAV or FLAC file"),
        Action("input", "Choose the input: live, a looped file or a test signal"),
        Action("device", "Choose the audio device"),
        Action("rate", "Choose the sample rate"),
        Action("block_size", "Choose the block size"),
    ),
    within=ANYWHERE,
)

PRESETS = Section(
    "presets",
    "Presets",
    (
        Action("load", "Load a preset"),
        Action("save", "Save a preset"),
        Action("delete", "Delete a preset"),
        Action("morph_time", "Set the morph time"),
        Action("reset_all", "Reset every parameter"),
        Action("write_init", "Write the current values into the source as init"),
    ),
    within=ANYWHERE,
)

EDITOR = Section(
    "editor",
    "Editor",
    (
        Action("nudge_up", "Nudge the number up, and swap", "alt+up ctrl+up", footer="Nudge"),
        Action("nudge_down", "Nudge the number down, and swap", "alt+down ctrl+down"),
        Action("nudge_up_coarse", "Nudge it up by ten times as much", "alt+shift+up ctrl+shift+up"),
        Action("nudge_down_coarse", "Nudge it down by ten times as much", "alt+shift+down ctrl+shift+down"),
        Action("find", "Find and replace", "ctrl+f", footer="Find"),
        Action("complete", "Complete the name", "ctrl+space"),
        Action("definition", "Go to the definition", "f12 ctrl+right_square_bracket"),
        Action("back", "Go back to before the last jump", "shift+f12 ctrl+circumflex_accent"),
        Action("bracket", "Go to the matching bracket", "ctrl+backslash"),
        Action("line", "Go to a line"),
        Action("comment", "Comment or uncomment", "ctrl+slash"),
        Action("duplicate", "Duplicate the line", "ctrl+u"),
        Action("undo", "Undo", "ctrl+z"),
        Action("redo", "Redo", "ctrl+y"),
        Action("cut", "Cut the selection, or the line", "ctrl+x"),
        Action("copy", "Copy the selection, or the line", "ctrl+c"),
        Action("paste", "Paste", "ctrl+v"),
        Action("select_all", "Select all", "ctrl+a"),
        _motion("indent", "Indent", "tab"),
        _motion("dedent", "Unindent", "shift+tab"),
        _motion("new_line", "New line", "enter"),
        _motion("delete_left", "Delete to the left", "backspace"),
        _motion("delete_right", "Delete to the right", "delete"),
        _motion("delete_word", "Delete the word to the left", "ctrl+w"),
    ),
    help="Save, and the edit is heard at once; a mistake leaves the last good build playing. Mistakes are "
    "underlined as you type. A nudge changes the digit to the left of the cursor, so the cursor's place "
    "in a number sets the size of the step.",
)

CURSOR = Section(
    "cursor",
    "Moving the cursor (with Shift, selecting)",
    (
        _motion("left", "Left", "left shift+left"),
        _motion("right", "Right", "right shift+right"),
        _motion("up", "Up", "up shift+up"),
        _motion("down", "Down", "down shift+down"),
        _motion("word_left", "A word left", "ctrl+left alt+left ctrl+shift+left"),
        _motion("word_right", "A word right", "ctrl+right alt+right ctrl+shift+right"),
        _motion("line_start", "Start of the line", "home shift+home"),
        _motion("line_end", "End of the line", "end shift+end"),
        _motion("page_up", "A page up", "pageup shift+pageup"),
        _motion("page_down", "A page down", "pagedown shift+pagedown"),
        _motion("start", "Start of the file", "ctrl+home ctrl+shift+home"),
        _motion("end", "End of the file", "ctrl+end ctrl+shift+end"),
    ),
)

COMPLETION = Section(
    "completion",
    "Completion",
    (
        Action("accept", "Take the completion", "tab", footer="Complete", in_palette=False),
        _motion("accept_chosen", "Take it, once the arrows have chosen it", "enter"),
        _motion("down", "Next", "down"),
        _motion("up", "Previous", "up"),
        Action("close", "Close the list", "escape ctrl+c", footer="Close", in_palette=False),
    ),
)

FIND = Section(
    "find",
    "Find and replace",
    (
        Action("accept", "Next match; in the second field, replace this one", "enter", footer="Next/Replace"),
        _motion("next", "Next match", "down ctrl+f"),
        _motion("previous", "Previous match", "up"),
        Action("switch", "Switch between the two fields", "tab shift+tab", footer="Field"),
        Action("replace_all", "Replace every match", "ctrl+a", footer="Replace all"),
        Action("close", "Close the find bar", "escape ctrl+c", footer="Close"),
    ),
    help="The search ignores case until you type a capital.",
)

PARAMETERS = Section(
    "parameters",
    "Parameters",
    (
        Action("recall", "Morph to a snapshot", "1 2 3 4 5 6 7 8 9", footer="Snapshots", in_palette=False),
        Action("store", "Store a snapshot: this key, then a digit", "s", footer="Store"),
        Action("presets", "Presets", "p", footer="Presets", in_palette=False),
        Action("morph_time", "Morph time", "m", in_palette=False),
        Action("play", "Start or stop the transport", "space", in_palette=False),
    ),
    help="One control for each annotated input of the patch. Values survive every swap. Snapshots and "
    "presets are kept for each patch, and are reached over the morph time.",
    within="parameters",
)

CONTROLS = Section(
    "controls",
    "Controls",
    (
        _motion("up", "Previous control", "up k"),
        _motion("down", "Next control", "down j"),
        _motion("previous_group", "Previous group", "pageup"),
        _motion("next_group", "Next group", "pagedown"),
        _motion("first", "First control", "home"),
        _motion("last", "Last control", "end"),
        _motion("less", "Less", "left h"),
        Action("more", "More", "right l", footer="Adjust", in_palette=False),
        _motion("less_fine", "A little less", "shift+left comma"),
        _motion("more_fine", "A little more", "shift+right full_stop"),
        _motion("less_coarse", "Much less", "left_square_bracket ctrl+left"),
        _motion("more_coarse", "Much more", "right_square_bracket ctrl+right"),
        Action("activate", "Type a value, choose or switch", "enter"),
        Action("reset", "Reset to the default", "backspace delete"),
        Action("find", "Find a control by name", "slash", footer="Find"),
    ),
)

PIANO = Section(
    "piano",
    "Piano",
    (
        _motion("note", "The notes, from C upwards", "a w s e d f t g y h u j k o l p semicolon apostrophe"),
        Action("octave_down", "An octave down", "z left", footer="Lower"),
        Action("octave_up", "An octave up", "x right", footer="Higher"),
        Action("softer", "Softer", "c down"),
        Action("louder", "Louder", "v up"),
        Action("latch", "Latch on or off", "space", footer="Latch"),
        Action("release", "Release every latched note", "backspace"),
    ),
    help="Terminals do not report a key's release, so a note lasts for a moment, or for as long as its key "
    "repeats. With the latch on, a key holds its note until it is pressed again.",
)

LIST = Section(
    "list",
    "Lists",
    (
        _motion("up", "Up", "up k"),
        _motion("down", "Down", "down j"),
        _motion("page_up", "A page up", "pageup"),
        _motion("page_down", "A page down", "pagedown"),
        _motion("first", "First", "home"),
        _motion("last", "Last", "end"),
        _motion("choose", "Open", "enter"),
    ),
)

PROBLEMS = Section(
    "problems",
    "Problems",
    (Action("choose", "Go to this problem", "enter", footer="Go there"),),
    help="Errors and warnings from the latest build and from the text as you type it, faults met while "
    "playing, and whatever this machine lacks.",
)

CONSOLE = Section(
    "console",
    "Console",
    (Action("clear", "Clear the console", "backspace delete", footer="Clear"),),
    help="What the patch writes to `console` and to its other event outputs, and the screen's own messages.",
)

BUILDS = Section(
    "builds",
    "Builds",
    (
        Action("choose", "Play this build again", "enter", footer="Play"),
        Action("source", "Show this build's source", "s", footer="Source"),
        Action("kept", "Show what its swap kept and restarted", "w", footer="What was kept"),
        Action("restore", "Put its source back in the editor", "r", footer="Restore"),
    ),
    help="The builds that have played, newest first. Playing one again changes no file.",
)

GRAPH = Section(
    "graph",
    "Graph",
    (Action("choose", "Go to this node's processor", "enter", footer="Source"),),
    help="The nodes of the playing build, in the order of the signal, each with where its outputs go.",
)

GENERATED = Section(
    "generated",
    "Generated C",
    (Action("choose", "Open the C in the editor, to search it", "enter", footer="Open in editor"),),
    help="The C that the playing build was compiled from.",
)

SCOPE = Section(
    "scope",
    "Scope",
    (
        Action("shorter", "Show less time", "left", footer="Zoom in"),
        Action("longer", "Show more time", "right", footer="Zoom out"),
        Action("freeze", "Freeze the picture, or let it go", "space", footer="Freeze"),
    ),
    help="The output, triggered on a rising zero crossing and scaled to fit.",
)

SPECTRUM = Section(
    "spectrum",
    "Spectrum",
    (Action("freeze", "Freeze the picture, or let it go", "space", footer="Freeze"),),
    help="The output from 30 Hz to 20 kHz on a logarithmic scale, from full scale down to -84 dB.",
)

DIALOG = Section(
    "dialog",
    "Dialogs",
    (
        Action("accept", "Accept", "enter", footer="Accept"),
        Action("cancel", "Cancel", "escape ctrl+c ctrl+g", footer="Cancel"),
        Action("up", "Up", "up ctrl+p"),
        Action("down", "Down", "down ctrl+n"),
        Action("page_up", "A page up", "pageup"),
        Action("page_down", "A page down", "pagedown"),
    ),
)

FIELD = Section(
    "field",
    "Text fields",
    (
        _motion("left", "Left", "left"),
        _motion("right", "Right", "right"),
        _motion("start", "Start", "home ctrl+a"),
        _motion("end", "End", "end ctrl+e"),
        _motion("delete_left", "Delete to the left", "backspace"),
        _motion("delete_right", "Delete to the right", "delete"),
        _motion("delete_word", "Delete the word to the left", "ctrl+w"),
        _motion("clear", "Clear", "ctrl+u"),
    ),
)

SECTIONS = (
    *(APP, GO, FILES, SOUND, TRANSPORT, AUDIO, PRESETS),
    *(EDITOR, CURSOR, COMPLETION, FIND, PARAMETERS, CONTROLS, PIANO),
    *(PROBLEMS, CONSOLE, BUILDS, GRAPH, GENERATED, SCOPE, SPECTRUM, LIST, DIALOG, FIELD),
)
