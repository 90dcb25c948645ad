"""The devices' part of the action table."""

from __future__ import annotations

from ..keymap import ANYWHERE, Action, Section

_LEARN = (
    Action("learn", "MIDI learn: give this control the next controller to move", "c", footer="Learn"),
    Action("unlearn", "Forget this control's controller", "u"),
)

SECTIONS = (
    Section(
        "midi",
        "MIDI",
        (
            Action("ports", "MIDI ports, clock and monitor", "f10"),
            Action("example", "Open an example device"),
        ),
        within=ANYWHERE,
    ),
    Section("learn", "MIDI learn", _LEARN, within="parameters"),
    Section("device_learn", "MIDI learn on a device", _LEARN, within="device"),
    Section(
        "device",
        "Device",
        (
            Action("next_page", "Next page of controls", "t", footer="Page"),
            Action("previous_page", "Previous page of controls", "T"),
            Action("page", "Go to a page", "1 2 3 4 5 6 7 8 9", in_palette=False),
            Action("actions", "Run one of the device's actions", "a"),
            Action("help", "The plugin's help for this section", "i", footer="Info"),
            Action("presets", "Load a device preset", "p", footer="Presets"),
            Action("save_preset", "Save a device preset", "s"),
            Action("delete_preset", "Delete a device preset"),
            Action("read", "Read the device again", "r"),
            Action("link", "Link this control to a parameter of the patch", "n"),
            Action("ports", "Choose the device's ports", "o"),
            Action("sandbox", "Sandbox on or off", "b"),
            Action("send_queue", "Send what the sandbox holds", "S"),
            Action("discard_queue", "Discard what the sandbox holds", "D"),
            Action("problems", "Show the plugin's warnings and errors", "w"),
            Action("close", "Close this device"),
        ),
        help="The controls of a Hemiola plugin. An edit is sent at once, except that in the sandbox it waits "
        "until you send it. A control marked × writes nothing, and says why. Saving the plugin's file "
        "reloads it.",
    ),
    Section(
        "ports",
        "MIDI ports",
        (Action("close", "Close the MIDI tab", "q", footer="Close"),),
        help="Which ports play the patch, which get its MIDI output, and where clock comes from and goes. "
        "Latency is how late a port is: it is sent to that much earlier. Resetting a learned controller "
        "or a link removes it.",
    ),
    Section(
        "monitor",
        "MIDI monitor",
        (
            Action("freeze", "Freeze the list, or let it run", "space", footer="Freeze"),
            Action("clear", "Clear the list", "backspace delete", footer="Clear"),
            Action("choose", "Show this message's bytes", "enter", footer="Bytes"),
        ),
        help="Messages in (←) and out (→), newest first. A run of one controller is one line, with a count. "
        "Clock pulses are counted, not listed.",
    ),
)
