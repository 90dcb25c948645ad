"""Descriptions made by hand, for tests of the host that need no compiler."""

from cmaj.lang.cmajor.description import Description, EndpointInfo, StateLayout
from cmaj.lang.cmajor.ir.types import FLOAT32, INT32, Struct
from cmaj.lang.diagnostics import Location

HERE = Location("test.cmajor", 1, 1)
MIDI = Struct("std::midi::Message", (("message", INT32),))


def endpoint(id_, *types, kind="event", is_input=True, **annotation):
    return EndpointInfo(id_, is_input, kind, types or (FLOAT32,), tuple(annotation.items()), HERE)


def description(*endpoints, externals=()):
    return Description("Main", HERE, 0, endpoints, StateLayout(0, (), ()), (), tuple(externals), (), (), ())
