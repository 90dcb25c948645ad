"""The server by itself, on a host with no sound behind it."""

import asyncio
import http.client
import json
import random
import socket
from urllib.parse import urlsplit

import pytest
from websockets.asyncio.client import connect
from websockets.datastructures import Headers
from websockets.exceptions import ConnectionClosed, InvalidStatus

from cmaj.dsp.failure import Failure
from cmaj.dsp.patch import mailbox
from cmaj.dsp.patch.connection import PatchHost
from cmaj.dsp.patch.manifest import read_manifest
from cmaj.dsp.view import access
from cmaj.dsp.view.content import content_of
from cmaj.dsp.view.server import Owner, ViewServer
from tests.dsp.patch.described import description, endpoint
from tests.dsp.view.serving import copy_panel


class Rig:
    def __init__(self, tmp_path):
        self.manifest = copy_panel(tmp_path)
        self.folder = self.manifest.parent
        self.host = PatchHost(self)
        self.adopt(self.manifest)
        self.server = ViewServer(Owner(self.host, self.host.handle, self.host.disconnect, lambda _: None))
        self.root = urlsplit(self.server.url).path

    def send(self, _):
        pass

    def adopt(self, path):
        self.host.adopt(read_manifest(path), description(endpoint("gain", name="Gain")), 48000)

    @property
    def origin(self):
        return f"http://127.0.0.1:{self.server.port}"

    async def get(self, path, **headers):
        def fetch():
            connection = http.client.HTTPConnection("127.0.0.1", self.server.port, timeout=60)
            connection.request("GET", path, headers=headers)
            response = connection.getresponse()
            response.body = response.read()
            return response

        return await asyncio.to_thread(fetch)

    def socket(self, root=None, **options):
        address = f"ws://127.0.0.1:{self.server.port}{root or self.root}.host/socket"
        return connect(address, **{"origin": self.origin, "proxy": None, **options})


@pytest.fixture
async def rig(tmp_path):
    rig = Rig(tmp_path)
    await rig.server.listen()
    yield rig
    rig.server.close()


async def test_it_listens_on_loopback_under_a_fresh_token(rig):
    assert [each.getsockname()[0] for each in rig.server._server.sockets] == ["127.0.0.1"]
    assert len(rig.root) > 22 and rig.root not in ViewServer(None).url
    page = await rig.get(rig.root)
    assert page.status == 200 and b"page.js" in page.body
    assert page.getheader("Referrer-Policy") == "same-origin"
    assert (await rig.get(rig.root[:-1])).getheader("Location") == rig.root


async def test_nothing_is_served_without_the_token(rig):
    for path in ("/", "/gui/index.js", "/.host/page.js", rig.root[:-2] + "/", rig.root[:-1] + "x/"):
        for headers in (
            {},
            {"Referer": f"{rig.origin}/guess/"},
            {"Referer": f"http://example.test{rig.root}"},
        ):
            response = await rig.get(path, **headers)
            assert response.status == 403 and rig.root[1:-1] not in f"{response.headers}{response.body}"


async def test_a_path_from_the_root_is_redirected_for_our_own_page(rig):
    response = await rig.get("/gui/title.js?v=2", Referer=rig.origin + rig.root)
    assert (response.status, response.getheader("Location")) == (307, f"{rig.root}gui/title.js?v=2")


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "localhost:9", "Origin": "http://localhost:9"}, 200),  # through a tunnel
        ({"Host": "example.test"}, 403),
        ({"Host": "localhost.example.test", "Origin": "http://localhost.example.test"}, 403),
        ({"Origin": "http://example.test"}, 403),
        ({"Origin": "http://127.0.0.1:9"}, 403),
        ({"Origin": "null"}, 403),
    ],
)
async def test_host_and_origin_are_checked_even_with_the_token(rig, headers, status):
    assert (await rig.get(rig.root, **headers)).status == status


@pytest.mark.parametrize(
    "options", [{"origin": None}, {"origin": "http://example.test"}, {"root": "/guess/"}]
)
async def test_the_socket_needs_the_token_and_our_origin(rig, options):
    with pytest.raises(InvalidStatus, match="403"):
        await rig.socket(**options)


async def test_only_the_patchs_own_files_are_served(rig):
    secret = rig.folder.parent / "secret.txt"
    secret.write_text("leaked")
    (rig.folder / ".env").write_text("leaked")
    (rig.folder / "link.txt").symlink_to(secret)
    (rig.folder / "alias.txt").symlink_to(rig.folder / ".env")
    names = ["../secret.txt", "%2e%2e/secret.txt", "..%5csecret.txt", "gui/../../secret.txt", "link.txt"]
    names += [".env", "alias.txt", "gui", "%00", "%ff", ".host/../server.py", "cmaj_api/__init__.py"]
    for name in [*names, "/".join([*["%2e%2e"] * 20, *secret.parts[1:]])]:
        response = await rig.get(rig.root + name)
        assert response.status == 404 and b"leaked" not in response.body, name


async def test_a_patch_with_no_view_of_its_own_offers_no_files(rig):
    assert (await rig.get(rig.root + "panel.cmajor")).status == 200
    rig.adopt(rig.folder / "panel.cmajor")
    assert (await rig.get(rig.root + "panel.cmajor")).status == 404


async def test_scripts_arrive_as_utf8_whatever_their_case_and_encoding(rig):
    (rig.folder / "Wide.js").write_text("'é'", "utf-16")
    response = await rig.get(rig.root + "wide.js")
    assert (response.body.decode(), response.getheader("Content-Type")) == (
        "'é'",
        "text/javascript; charset=utf-8",
    )


async def test_a_patchs_own_cmaj_api_serves_its_view_but_not_our_page(rig):
    (rig.folder / "cmaj_api").mkdir()
    (rig.folder / "cmaj_api/cmaj-version.js").write_text("theirs")
    assert (await rig.get(rig.root + "cmaj_api/cmaj-version.js")).body == b"theirs"
    assert b"getCmajorVersion" in (await rig.get(rig.root + ".host/cmaj_api/cmaj-version.js")).body


async def test_malformed_messages_change_nothing(rig):
    async with rig.socket() as page:
        assert [message["type"] for message in json.loads(await page.recv())] == ["status", "view"]
        for text in ("", "[]", "{", b"\xff", '{"a":' + "[" * 10**5, '{"type": "send_state_value", "key": 1}'):
            await page.send(text)
        await page.send('{"type": "send_value", "id": "gain", "value": 0.5}')
        assert json.loads(await page.recv()) == [
            {"type": "param_value", "message": {"endpointID": "gain", "value": 0.5}}
        ]


async def test_a_page_that_falls_far_behind_is_let_go(rig, monkeypatch):
    async with rig.socket() as page:
        await page.recv()
        monkeypatch.setattr(mailbox, "MAX_BYTES", 2**20)
        for count in range(20):
            rig.host.stored.set("key", f"{count}" * 10**5)
        with pytest.raises(ConnectionClosed, match="1 MB of messages were waiting"):
            await page.recv()


async def test_a_port_in_use_is_refused_and_the_old_one_kept(rig):
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(Failure, match="already in use"):
        await rig.server.listen(taken.getsockname()[1])
    assert (await rig.get(rig.root)).status == 200


def test_no_request_escapes_the_folder_or_raises(tmp_path):
    folder = copy_panel(tmp_path).parent
    (tmp_path / "secret").write_text("leaked")
    pieces = [
        "/",
        "..",
        "%2e",
        "%2f",
        "\\",
        "%5c",
        "gui",
        "secret",
        ".host",
        "cmaj_api",
        "%00",
        "%ff",
        "?",
        "[",
        "é",
    ]
    chance = random.Random(1)
    for _ in range(3000):
        path = "".join(chance.choices(pieces, k=chance.randrange(8)))
        headers = Headers({"Host": "localhost", "Referer": f"http://localhost/{path}"})
        assert isinstance(access.judge("token", path, headers), access.Refused)
        assert b"leaked" not in content_of(path, folder).body
