"""A real sshd on the loopback interface, with throwaway keys, for the user who runs the tests."""

import contextlib
import getpass
import os
import shlex
import signal
import socket
import subprocess
from pathlib import Path

from tests.needs import need, need_program
from tests.tui.tmux import COMMAND, wait_until

HOST = "stage"
_PASSED_ON = ("XDG_CONFIG_HOME", "XDG_DATA_HOME", "XDG_STATE_HOME", "XDG_CACHE_HOME", "XDG_RUNTIME_DIR")


class Sshd:
    def __init__(self, folder, process):
        self.ssh = [need_program("ssh"), "-F", str(folder / "ssh_config")]
        settings = [f"{name}={os.environ.get(name, '')}" for name in _PASSED_ON]
        # The far side is this machine, and must see the test's own folders and no MIDI.
        self.command = shlex.join(["env", *settings, "CMAJ_MIDI=none", "LANG=C.UTF-8", COMMAND])
        self._process = process

    @property
    def listen(self):
        return [COMMAND, "listen", HOST, f"--ssh={shlex.join(self.ssh)}", f"--remote-command={self.command}"]

    def cut_lines(self):
        """Kills the server's side of every connection, as a dropped line would."""
        doomed, pending = [], [self._process.pid]
        while pending:
            with contextlib.suppress(OSError):
                parent = pending.pop()
                for child in Path(f"/proc/{parent}/task/{parent}/children").read_text().split():
                    if Path(f"/proc/{child}/comm").read_text().startswith("sshd"):
                        doomed.append(int(child))
                        pending.append(int(child))
        for process in doomed:
            with contextlib.suppress(ProcessLookupError):
                os.kill(process, signal.SIGKILL)
        return len(doomed)


@contextlib.contextmanager
def ssh_server(folder):
    sshd = need_program("sshd")
    need(Path("/proc/self").exists(), "Linux")
    if os.getuid() == 0:
        os.makedirs("/run/sshd", exist_ok=True)  # as root it will not start without this
    for key in ("host_key", "user_key"):
        subprocess.run(
            [need_program("ssh-keygen"), "-q", "-t", "ed25519", "-N", "", "-f", folder / key], check=True
        )
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    (folder / "sshd_config").write_text(f"""
        ListenAddress 127.0.0.1:{port}
        HostKey {folder}/host_key
        AuthorizedKeysFile {folder}/user_key.pub
        PidFile none
        StrictModes no
        UsePAM no
        PasswordAuthentication no
        KbdInteractiveAuthentication no
    """)
    (folder / "known_hosts").write_text(f"[127.0.0.1]:{port} {(folder / 'host_key.pub').read_text()}")
    (folder / "ssh_config").write_text(f"""
        Host {HOST}
        HostName 127.0.0.1
        Port {port}
        User {getpass.getuser()}
        IdentityFile {folder}/user_key
        IdentitiesOnly yes
        IdentityAgent none
        BatchMode yes
        UserKnownHostsFile {folder}/known_hosts
    """)
    log = folder / "sshd.log"
    process = subprocess.Popen([sshd, "-D", "-f", folder / "sshd_config", "-E", log])
    server = Sshd(folder, process)
    try:
        wait_until(lambda: log.exists() and "listening" in log.read_text(), lambda: log.read_text())
        yield server
    finally:
        server.cut_lines()
        process.kill()
        process.wait()
