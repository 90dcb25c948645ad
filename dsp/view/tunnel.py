"""How to reach the view from the computer that the user sits at."""

from __future__ import annotations

import getpass
import os
import shlex


def tunnel_command(port: int) -> str:
    """Empty unless this process was started over SSH."""
    match os.environ.get("SSH_CONNECTION", "").split():
        case [_, _, address, ssh_port]:
            options = [] if ssh_port == "22" else ["-p", ssh_port]
            return shlex.join(["ssh", "-N", "-L", f"{port}:127.0.0.1:{port}", *options, _login(address)])
    return ""


def _login(address: str) -> str:
    try:
        return f"{getpass.getuser()}@{address}"
    except (KeyError, OSError):  # a container's user may have no name
        return address
