"""The MIDI tab, MIDI learn and the device dialogs, against a scripted session."""

from cmaj.dsp.devices import protocol as d
from cmaj.dsp.midi import protocol as m
from cmaj.dsp.patch.parameters import Parameter
from cmaj.dsp.session.protocol import Open, PatchStatus
from tests.lang.hemiola.plugins import EXAMPLES
from tests.tui.driving import scripted

KEYS, SYNTH = m.PortChoice("in", "Keys", patch=True), m.PortChoice("out", "Synth")
PORTS = m.MidiPorts("Jack", "", (KEYS, SYNTH))
PATCH = PatchStatus(name="Patch", parameters=(Parameter("gain", 0, "Gain"),))
GAIN, SLUG = m.Target("gain"), "general-midi"


def plugin(was_asked_for=True):
    return d.DevicePlugin(SLUG, "gm.json", (EXAMPLES / "general-midi.json").read_text(), (), was_asked_for)


def traffic(direction, port, *lines):
    return m.Traffic(
        direction, port, tuple(m.TrafficLine(at, bytes.fromhex(text), 3, n) for at, text, n in lines)
    )


async def test_ports_are_given_their_uses_and_latency():
    async with scripted(PORTS) as screen:
        await screen.press("f10")
        await screen.until("From Keys")
        await screen.press("enter", "end", "right", "right", "]", "up", "enter")
        choices = [message.choice for message in screen.sent(m.ChoosePort)]
        assert (choices[0], choices[-1]) == (
            m.PortChoice("in", "Keys"),
            m.PortChoice("out", "Synth", False, True, 12),
        )
        await screen.press("q")
        assert "From Keys" not in screen.text()


async def test_with_no_midi_the_tab_says_how_to_get_it():
    async with scripted(m.MidiPorts(problem="No MIDI: start `jackd`")) as screen:
        await screen.press("f10")
        await screen.until("start `jackd`")


async def test_the_monitor_merges_both_ways_and_can_be_frozen_and_cleared():
    states = (
        traffic("in", "Keys", (1, "90 3C 40", 1), (3, "B0 01 09", 40)),
        traffic("out", "Synth", (2, "90 01 00", 1)),
    )
    async with scripted(PORTS, *states) as screen:
        await screen.press("f10")
        await screen.until("×40")
        assert [
            screen.place_of(text)[1] - screen.place_of("×40")[1] for text in ("→ Synth", "note 60 on")
        ] == [1, 2]
        await screen.press("tab")
        await screen.deliver(m.Traffic("in", "Clock", (), 0, 2400))
        await screen.until("clock pulses: 2,400")
        await screen.press("space")
        await screen.deliver(traffic("out", "Synth", (4, "E0 00 00", 1)))
        assert "bend" not in screen.text()
        await screen.press("space")
        assert "bend -8192" in screen.text()
        await screen.press("backspace")
        assert "No MIDI yet" in screen.text()


async def test_a_slider_learns_shows_which_way_to_turn_and_forgets():
    learned = (m.Learned(GAIN, 0, 74),)
    async with scripted(PATCH, PORTS) as screen:
        await screen.press("f3", "c")
        await screen.deliver(m.MidiMap(learning=GAIN))
        await screen.press("c")
        assert screen.sent(m.Learn) == [m.Learn(GAIN), m.Learn(None)]
        await screen.deliver(m.MidiMap(learned, waiting=((GAIN, -1),)))
        assert "↓74" in screen.text()
        await screen.deliver(m.MidiMap(learned))
        assert "CC74" in screen.text()
        await screen.press("u", "f10")
        await screen.until("CC 74 on channel 1")
        await screen.press("end", "backspace")
        assert screen.sent(m.Unlearn) == [m.Unlearn(GAIN)] * 2


async def test_a_device_that_is_plugged_in_does_not_take_the_keys():
    async with scripted(PATCH) as screen:
        await screen.deliver(plugin(was_asked_for=False))
        await screen.until("General MIDI is connected")
        assert screen.app.current_tab is screen.app.patch_tab


async def test_a_devices_keys_reach_the_session():
    status = d.DeviceStatus(SLUG, sandbox=True, queued=(b"\xc0\x01",), queued_count=1, own_presets=("Mine",))
    async with scripted(PATCH, PORTS, plugin(), status) as screen:
        await screen.until("1 queued")
        await screen.press("c", "n", "enter", "d")
        await screen.press("o", *"Synth", "enter", *"None", "enter")
        await screen.press("r", "S", "D", "b", "y", "p", *"Mine", "enter", "s", *"Mine", "enter", "y")
        await screen.command("Delete a device preset")
        await screen.press("enter")
        await screen.command("Close this device")
        assert screen.sent(m.Learn | m.SetLink | d.DeviceRequest) == [
            m.Learn(m.Target("program", SLUG)),
            m.SetLink(m.Target("program", SLUG), "gain", "to_patch"),
            d.ChooseDevicePort(SLUG, "out", "Synth"),
            d.ChooseDevicePort(SLUG, "in", ""),
            d.ReadDevice(SLUG),
            d.ReleaseQueue(SLUG),
            d.ReleaseQueue(SLUG, send=False),
            d.SetSandbox(SLUG, False),
            d.LoadDevicePreset(SLUG, "Mine"),
            d.SaveDevicePreset(SLUG, "Mine"),
            d.DeleteDevicePreset(SLUG, "Mine"),
            d.CloseDevice(SLUG),
        ]


async def test_the_examples_open_from_the_palette():
    async with scripted() as screen:
        await screen.command("Open an example device")
        await screen.press(*"pocket", "enter")
        assert screen.sent(Open)[-1].path.endswith("pocket-synth.json")
