"""Sessions outlive their clients, and no client can spoil one for the others."""

import itertools
import os
import random
import signal
import socket
import stat
import time

import msgspec
import pytest

from cmaj.dsp import folders
from cmaj.dsp.failure import Failure
from cmaj.dsp.session import launch, memory, messages
from cmaj.dsp.session import protocol as p
from tests.command import cmaj_tui
from tests.dsp.session.playing import PATIENCE, Follower, playing, steady, written


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def raw_connection(name):
    connection = socket.socket(socket.AF_UNIX)
    connection.settimeout(PATIENCE)
    connection.connect(str(launch.socket_path(name)))
    return connection


def framed(value):
    body = msgspec.msgpack.encode(value)
    return len(body).to_bytes(4) + body


def test_a_second_client_gets_what_the_first_left_and_they_see_each_others_changes(tmp_path):
    with playing(written(tmp_path, steady(0.5)), ends_with_clients=False) as first:
        first.built()
        first.send(p.SetParameters({"gain": 0.5}))
        first.send(p.SetTransport(bpm=99))
        first.send(p.Shared("buffer", {"text": "unsaved"}))
        first.catch_up()
        first.client.close()

        second, third = Follower(first.name), Follower(first.name)
        assert second.state(p.Shared, "buffer").value == {"text": "unsaved"}
        assert second.state(p.ParameterValue, "gain").value == 0.5
        assert second.state(p.TransportStatus).bpm == 99
        second.settles_at(0.25)
        third.send(p.Shared("buffer", None))
        third.send(p.SetParameters({"gain": 0.25}))
        second.until(lambda: second.state(p.ParameterValue, "gain").value == 0.25)
        assert second.state(p.Shared, "buffer").value is None
        assert len(third.all(p.Shared)) == 1  # its own change does not come back


def test_what_a_client_says_as_it_hangs_up_is_heard(tmp_path):
    with playing() as s:
        os.kill(s.process_id, signal.SIGSTOP)
        with launch.connect(s.name) as hasty:
            hasty.send(p.Shared("buffer", "last words"))
        os.kill(s.process_id, signal.SIGCONT)
        assert s.until(lambda: s.state(p.Shared, "buffer")).value == "last words"


def test_sessions_are_named_listed_and_stopped(tmp_path):
    path = written(tmp_path, steady(0.5), "Zoë's song.cmajor")
    with playing(path) as one, playing(path) as two:
        assert (one.name, two.name) == ("Zo-s-song", "Zo-s-song-2")
        listing = cmaj_tui("attach", "--list").out.splitlines()
        assert [line.split()[0] for line in listing] == [one.name, two.name]
        assert listing[0].endswith(f"1 attached  {path}")
        assert "several sessions" in cmaj_tui("stop").err
        with pytest.raises(Failure, match="already running"):
            launch.start([path], name=one.name)
        with pytest.raises(Failure, match="letters, digits"):
            launch.start([path], name="../elsewhere")
        assert cmaj_tui("stop", two.name).code == 0
        assert not two.client.wait_for(p.Ended).is_lost
        assert launch.running() == [one.name]
    assert cmaj_tui("stop") == (1, "", "error: no session is running\n")


def test_the_remains_of_a_killed_session_are_no_session(tmp_path):
    with playing(name="gone") as s:
        os.killpg(os.getpgid(s.process_id), signal.SIGKILL)
        assert s.client.wait_for(p.Ended).is_lost
        wait_until(lambda: launch.running() == [])
    with playing(name="gone") as s:
        s.catch_up()


def test_a_session_that_dies_before_it_has_noted_anything_says_so_and_plays_again(tmp_path):
    with playing(written(tmp_path, steady(0.5))) as s:
        s.settles_at(0.5)
        os.kill(s.process_id, signal.SIGSTOP)
        memory.forget(s.name)
        os.kill(s.process_id, signal.SIGKILL)
        s.until(lambda: len(s.all(p.UpToDate)) > 1)
        assert any("started again" in each.text for each in s.all(p.Notice))
        s.settles_at(0.5)


def test_an_idle_session_saves_and_ends_and_its_name_brings_it_back(tmp_path):
    path = written(tmp_path, steady(0.5))
    with playing(path, ends_with_clients=False, idle_seconds=1) as s:
        s.settles_at(0.5)
        s.client.close()
        time.sleep(2)
        again = Follower(s.name)  # it has been sounding, so it is still there
        again.send(p.SetParameters({"gain": 0}))
        again.send(p.Shared("buffer", "unsaved"))
        again.catch_up()
        again.client.close()
        wait_until(lambda: launch.running() == [])
    with playing(path) as s:
        s.built()
        assert s.state(p.ParameterValue, "gain").value == 0
        assert s.state(p.Shared, "buffer").value == "unsaved"


def test_only_the_user_can_reach_the_socket_the_cache_and_the_saved_state(tmp_path):
    with playing(written(tmp_path, steady(0.5))) as s:
        s.built()
        places = (
            launch.socket_path(s.name),
            folders.runtime(),
            folders.cache(),
            launch.log_path(s.name).parent,
        )
        assert [stat.S_IMODE(place.stat().st_mode) & 0o077 for place in places] == [0, 0, 0, 0]


def test_a_malformed_or_oversized_message_drops_that_client_only(tmp_path):
    nonsense = [
        b"\xff\xff\xff\xff",
        b"GET / HTTP/1.0\r\n\r\n",
        b"\0\0\0\1\xc1",
        framed("Stop"),
        framed(["SetTransport", {"bpm": "fast"}]),
        framed(["SetTransport", {"bpm": 0}]),
        framed(["SetParameters", {"values": {"gain": float("nan")}}]),
        (100_020).to_bytes(4) + b"\x92\xa6Shared\x82\xa3key\xa0\xa5value" + b"\x91" * 100_000,
    ]
    with playing(written(tmp_path, steady(0.5))) as s:
        s.built()
        for data in nonsense:
            with raw_connection(s.name) as connection:
                connection.sendall(data)
                received = b"".join(iter(lambda: connection.recv(65536), b""))
            assert list(messages.Reader().feed(received))[-1].is_lost
        with raw_connection(s.name) as connection:
            connection.sendall(framed(["Stop", {}])[:-1])
        assert "takes no message" in s.ask(p.Welcome(1, "", 0, 0), p.Notice).text
        s.settles_at(0.5)
        assert len(s.all(p.Welcome)) == 1


def test_damaged_messages_are_read_or_refused_and_nothing_else():
    samples = [
        p.SetParameters({"a": 1}, 2),
        p.PatchMessage({"a": [None]}),
        p.SetAudio(p.AudioSettings()),
        p.PlayNote(1),
    ]
    chance, outcomes = random.Random(1), set()
    for _ in range(5000):
        data = bytearray(messages.encode(chance.choice(samples)))
        for _ in range(chance.randint(1, 3)):
            data[chance.randrange(4, len(data))] = chance.randrange(256)
        try:
            outcomes.add(len(list(messages.Reader().feed(bytes(data)))))
        except messages.Malformed:
            outcomes.add("refused")
    assert outcomes == {1, "refused"}


def test_a_listener_that_stops_reading_holds_up_nobody_and_catches_up_on_what_holds(tmp_path):
    with playing(written(tmp_path, steady(0.5)), audio=p.AudioSettings("none", rate=192000)) as s:
        s.built()
        slow = Follower(s.name)
        slow.send(p.Listen())
        s.hear(192000)
        for step in range(101):
            s.send(p.SetParameters({"gain": step / 200}))
        s.settles_at(0.25)
        ours = s.all(p.Audio)
        assert all(b.frame == a.frame + len(a.samples) // 8 for a, b in itertools.pairwise(ours))
        slow.until(lambda: slow.state(p.ParameterValue, "gain").value == 0.5)
        assert len(slow.all(p.ParameterValue)) < 5
        assert len(slow.audio()) < len(s.audio())
