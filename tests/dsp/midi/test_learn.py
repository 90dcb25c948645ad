from cmaj.dsp.midi.learn import Controllers, Knob
from cmaj.dsp.midi.protocol import Learned, Target

GAIN = Target("gain")


class Rig:
    def __init__(self, position, steps=127):
        self.position, self.moves, self._steps = position, 0, steps
        self.controllers = Controllers(lambda target: Knob(self.position, self._snap, self._move))
        self.controllers.learning = GAIN

    def _snap(self, position):
        return round(position * self._steps) / self._steps

    def _move(self, position):
        self.position, self.moves = self._snap(position), self.moves + 1

    def turn(self, *values):
        self.controllers.take([bytes((0xB2, 74, value)) for value in values])
        return round(self.position * 127)


def test_the_next_controller_is_learned_but_not_a_note_or_a_command():
    rig = Rig(0.5)
    assert not any(map(rig.controllers.wants, (b"\x90\x3c\x40", b"\xb0\x7b\x00")))
    rig.turn(1)
    assert (rig.controllers.learned, rig.controllers.learning) == ((Learned(GAIN, 2, 74),), None)
    assert [rig.controllers.wants(bytes((status, 74, 0))) for status in (0xB2, 0xB3)] == [True, False]


def test_a_controller_takes_over_only_once_it_passes_the_value():
    rig = Rig(64 / 127)
    assert (rig.turn(0, 30), rig.controllers.waiting) == (64, {GAIN: 1})
    assert (rig.turn(90), rig.controllers.waiting) == (90, {})
    assert rig.turn(10) == 10


def test_it_lets_go_when_something_else_moves_the_parameter():
    rig = Rig(1.0)
    assert rig.turn(127, 120) == 120
    rig.position = 20 / 127
    assert (rig.turn(119), rig.controllers.waiting) == (20, {GAIN: -1})
    assert rig.turn(21) == 21


def test_a_button_works_a_switch():
    rig = Rig(0.0, steps=1)
    assert [rig.turn(value) for value in (0, 127, 0)] == [0, 127, 0]


def test_a_flood_moves_the_parameter_once():
    rig = Rig(0.0)
    assert (rig.turn(*range(100)), rig.moves) == (99, 1)


def test_learning_again_replaces_the_controller():
    rig = Rig(0.0)
    rig.turn(0)
    rig.controllers.learning = GAIN
    rig.controllers.take([b"\xb0\x01\x00"])
    assert rig.controllers.learned == (Learned(GAIN, 0, 1),)
