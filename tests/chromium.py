"""Drives a headless Chromium over its DevTools pipe. It can reach no host but this one."""

import base64
import itertools
import json
import os
import select
import signal
import socket
import subprocess
import tempfile
import time

from tests.needs import need_program

TIMEOUT = 90
FLAGS = [
    "--headless",
    "--remote-debugging-pipe",
    "--no-sandbox",  # its sandbox refuses to run as root, as CI does
    "--disable-gpu",
    "--disable-dev-shm-usage",
    "--no-first-run",
    "--autoplay-policy=no-user-gesture-required",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-default-apps",
    "--disable-extensions",
    "--disable-sync",
    "--no-pings",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
]
# `find (selector)` looks inside frames and shadow roots too, so none of those is left closed.
FIND = """Element.prototype.attachShadow = new Proxy(Element.prototype.attachShadow, {
    apply: (attach, element, [options]) => attach.call(element, { ...options, mode: "open" }) });
window.find = (selector, root = document) =>
    root.querySelector(selector) ?? [...root.querySelectorAll("*")]
    .map((each) => each.shadowRoot ?? each.contentDocument).filter(Boolean)
    .map((inner) => find(selector, inner)).find(Boolean)"""


class Chromium:
    def __enter__(self):
        program = need_program("chromium")
        self._profile = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        self._pipe, theirs = socket.socketpair()
        with theirs:
            # It reads commands from descriptor 3, and answers on 4.
            self._process = subprocess.Popen(
                [
                    "sh",
                    "-c",
                    'exec "$@" 3<&0 4<&0',
                    "sh",
                    program,
                    *FLAGS,
                    f"--user-data-dir={self._profile.name}",
                ],
                stdin=theirs,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                start_new_session=True,
            )
        self._numbers = itertools.count(1)
        self._unread = b""
        self.events = []
        return self

    def __exit__(self, *_):
        os.killpg(self._process.pid, signal.SIGKILL)
        self._process.wait()
        self._pipe.close()
        self._profile.cleanup()

    def open(self, url, size=(900, 700)):
        return Page(self, url, size)

    def call(self, method, session=None, **params):
        request = {"id": next(self._numbers), "method": method, "params": params}
        self._pipe.sendall(json.dumps(request | ({"sessionId": session} if session else {})).encode() + b"\0")
        while (reply := self._receive()).get("id") != request["id"]:
            self.events.append(reply)
        if "error" in reply:
            raise RuntimeError(f"{method}: {reply['error']['message']}")
        return reply["result"]

    def _receive(self):
        while b"\0" not in self._unread:
            assert select.select([self._pipe], [], [], TIMEOUT)[0], "Chromium does not answer"
            data = self._pipe.recv(1 << 20)
            assert data, "Chromium has ended"
            self._unread += data
        text, _, self._unread = self._unread.partition(b"\0")
        return json.loads(text)


class Page:
    def __init__(self, browser, url, size):
        self._browser = browser
        self._target = browser.call("Target.createTarget", url="about:blank")["targetId"]
        self._session = browser.call("Target.attachToTarget", targetId=self._target, flatten=True)[
            "sessionId"
        ]
        for domain in ("Page", "Runtime", "Log"):
            self.call(f"{domain}.enable")
        self.call("Page.addScriptToEvaluateOnNewDocument", source=FIND)
        self.call("Emulation.setFocusEmulationEnabled", enabled=True)
        self.resize(*size)
        self.call("Page.navigate", url=url)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._browser.call("Target.closeTarget", targetId=self._target)

    def call(self, method, **params):
        return self._browser.call(method, self._session, **params)

    def resize(self, width, height):
        self.call(
            "Emulation.setDeviceMetricsOverride",
            width=width,
            height=height,
            deviceScaleFactor=1,
            mobile=False,
        )

    def eval(self, code):
        reply = self.call("Runtime.evaluate", expression=code, awaitPromise=True, returnByValue=True)
        if "exceptionDetails" in reply:
            raise RuntimeError(reply["result"].get("description") or reply["exceptionDetails"]["text"])
        return reply["result"].get("value")

    def until(self, condition):
        """Waits for a JavaScript expression to be true, across reloads."""
        deadline = time.monotonic() + TIMEOUT
        while True:
            try:
                if latest := self.eval(f"Boolean({condition})"):
                    return
            except RuntimeError as error:
                latest = error
            assert time.monotonic() < deadline, f"{condition} is still {latest}; errors: {self.errors()}"
            time.sleep(0.05)

    def errors(self):
        """Uncaught exceptions and failed requests so far."""
        events = [event for event in self._browser.events if event.get("sessionId") == self._session]
        thrown = [e["params"]["exceptionDetails"] for e in events if e["method"] == "Runtime.exceptionThrown"]
        logged = [e["params"]["entry"] for e in events if e["method"] == "Log.entryAdded"]
        return [each.get("exception", {}).get("description", each["text"]) for each in thrown] + [
            f"{each['text']} {each.get('url', '')}" for each in logged if each["level"] == "error"
        ]

    def box(self, selector):
        """Left, top, width and height, once the element is there and has been laid out."""
        element = f"find({json.dumps(selector)})"
        self.until(f"{element}.getBoundingClientRect().width")
        self.eval("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
        box = self.eval(f"{element}.getBoundingClientRect().toJSON()")
        return box["x"], box["y"], box["width"], box["height"]

    def mouse(self, kind, x, y):
        """`kind` is Pressed, Moved or Released."""
        held = int(kind != "Released")
        self.call(
            "Input.dispatchMouseEvent",
            type=f"mouse{kind}",
            x=x,
            y=y,
            button="left",
            buttons=held,
            clickCount=1,
        )

    def drag(self, selector, right=0, up=0, start=(0.5, 0.5)):
        """With no distance, a click. `start` is in fractions of the element's size."""
        left, top, width, height = self.box(selector)
        x, y = left + width * start[0], top + height * start[1]
        self.mouse("Pressed", x, y)
        for share in (0.25, 0.5, 1) if right or up else ():
            self.mouse("Moved", x + right * share, y - up * share)
        self.mouse("Released", x + right, y - up)

    def press(self, key, code=""):
        text = key if len(key) == 1 else ""
        self.call("Input.dispatchKeyEvent", type="keyDown", key=key, code=code or key, text=text)
        self.call("Input.dispatchKeyEvent", type="keyUp", key=key, code=code or key)

    def screenshot(self, path):
        path.write_bytes(base64.b64decode(self.call("Page.captureScreenshot")["data"]))
