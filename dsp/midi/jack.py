"""What RtMidi does not say about JACK: whether a server runs, when it stops, and what is still connected."""

from __future__ import annotations

import ctypes
from ctypes import POINTER, c_char_p, c_int, c_void_p

_NO_START_SERVER = 1
_Shutdown = ctypes.CFUNCTYPE(None, c_void_p)


class JackWatch:
    """A client with no ports. `library` is any shared object that links to libjack."""

    def __init__(self, library: str, name: str) -> None:
        self.stopped = False
        self._name = name.encode()
        self._jack = jack = ctypes.CDLL(library)
        jack.jack_client_open.restype = jack.jack_port_by_name.restype = c_void_p
        jack.jack_port_get_all_connections.restype = POINTER(c_char_p)

        # libjack prints several lines whenever it finds no server. It may report from its real-time
        # thread, so the handler that ignores them has to be C, and strlen takes the right argument.
        ignore = ctypes.CDLL(None).strlen
        jack.jack_set_error_function(ignore)
        jack.jack_set_info_function(ignore)

        self._client = c_void_p(jack.jack_client_open(self._name, c_int(_NO_START_SERVER), None))
        if not self._client:
            raise ConnectionError("no JACK server is running")
        self._on_shutdown = _Shutdown(lambda _: setattr(self, "stopped", True))
        jack.jack_on_shutdown(self._client, self._on_shutdown, None)

    def is_connected(self, port: str) -> bool:
        """Whether `port` still leads to us. One that left and came back under the same name does not."""
        handle = c_void_p(self._jack.jack_port_by_name(self._client, port.encode()))
        peers = self._jack.jack_port_get_all_connections(self._client, handle) if handle else None
        if not peers:
            return False
        index = 0
        while peers[index] and not peers[index].startswith(self._name):
            index += 1
        found = bool(peers[index])
        self._jack.jack_free(peers)
        return found

    def close(self) -> None:
        if not self.stopped:
            self._jack.jack_client_close(self._client)
