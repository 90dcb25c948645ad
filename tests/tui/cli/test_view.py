import http.client
import signal
import socket
import subprocess
import sys
from urllib.parse import urlsplit

from tests.command import cmaj_tui
from tests.dsp.session.playing import playing
from tests.dsp.view.serving import copy_panel


def status_of(url):
    parts = urlsplit(url.strip())
    connection = http.client.HTTPConnection(parts.netloc, timeout=60)
    connection.request("GET", parts.path)
    return connection.getresponse().status


def test_it_prints_the_address_of_a_running_session_and_over_ssh_the_tunnel(tmp_path, monkeypatch):
    monkeypatch.delenv("SSH_CONNECTION", raising=False)
    with playing(copy_panel(tmp_path)) as session:
        code, url, advice = cmaj_tui("view", "--name", session.name)
        assert (code, advice, status_of(url)) == (0, "", 200)

        monkeypatch.setenv("SSH_CONNECTION", "192.0.2.1 50000 192.0.2.7 22")
        monkeypatch.setenv("LOGNAME", "player")
        _, again, advice = cmaj_tui("view", "--name", session.name)
        port = urlsplit(url).port
        assert again == url and f"ssh -N -L {port}:127.0.0.1:{port} player@192.0.2.7\n" in advice

        with socket.create_server(("127.0.0.1", 0)) as taken:
            code, _, errors = cmaj_tui("view", "--name", session.name, "--port", taken.getsockname()[1])
        assert code == 1 and "already in use" in errors and status_of(url) == 200


def test_given_a_patch_it_plays_until_interrupted(tmp_path, monkeypatch):
    monkeypatch.setenv("CMAJ_MIDI", "none")
    command = [sys.executable, "-m", "cmaj.tui.cli", "view", "--audio=none", copy_panel(tmp_path)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert status_of(process.stdout.readline()) == 200
        finally:
            process.send_signal(signal.SIGTERM)
    assert process.returncode == 0


def test_a_session_that_is_not_there_is_an_error():
    code, _, errors = cmaj_tui("view", "--name", "not-there")
    assert code == 1 and "session" in errors
