"""The main path in the system's Firefox, which Playwright cannot drive."""

import json
import shutil
import socket
import subprocess
from urllib.parse import parse_qsl

import pytest

from benchmarks.dashboard_driver import PATIENCE, Visitor, until
from camplace.apps.controls import address
from camplace.summary import coverage_words
from tests.apps.browsing import GREEDY, greedy, poses

ARROW_RIGHT = "\ue014"
FIND = """(selector) => [...globalThis.Bokeh?.index.all_views() ?? []]
    .map((view) => view.shadow_el?.querySelector(selector))
    .find((each) => each?.checkVisibility())"""


class Firefox(Visitor):
    """Speaks Marionette, Firefox's own protocol: JSON after its length and a colon."""

    def __init__(self, stream):
        self.page, self._stream = self, stream
        self._read()
        self.ask("NewSession")
        self.ask("SetWindowRect", width=1366, height=900)

    def _read(self):
        length = b"".join(iter(lambda: self._stream.read(1).strip(b":"), b""))
        return json.loads(self._stream.read(int(length)))

    def ask(self, command, **parameters):
        message = json.dumps([0, 1, f"WebDriver:{command}", parameters]).encode()
        self._stream.write(b"%d:%s" % (len(message), message))
        self._stream.flush()
        *_, error, result = self._read()
        assert error is None, error
        return result

    def evaluate(self, function, argument=None):
        script = f"return ({function})(arguments[0])"
        return self.ask("ExecuteScript", script=script, args=[argument])["value"]

    def act(self, device, *actions):
        self.ask("PerformActions", actions=[{"type": device, "id": device, "actions": actions}])

    def text(self, selector):
        return self.evaluate(f"(selector) => ({FIND})(selector)?.innerText", selector)

    def shows(self, plan):
        words = coverage_words(plan, plan.area_coverage)
        until(lambda: self.text("[data-figure=area]") == words)
        until(lambda: self.cameras() == poses(plan))


@pytest.fixture
def firefox(tmp_path):
    if not (path := shutil.which("firefox-esr") or shutil.which("firefox")):
        pytest.skip("this test needs firefox-esr or firefox on PATH")
    # Any free port; and without names, Firefox cannot call home.
    preferences = 'user_pref("marionette.port", 0); user_pref("network.dns.disabled", true);'
    (tmp_path / "user.js").write_text(preferences)
    chosen_port = tmp_path / "MarionetteActivePort"
    with subprocess.Popen([path, "--headless", "--marionette", "--profile", tmp_path]) as process:
        try:
            port = int(until(lambda: chosen_port.exists() and chosen_port.read_text()))
            with (
                socket.create_connection(("127.0.0.1", port), PATIENCE) as connection,
                connection.makefile("rwb") as stream,
            ):
                yield Firefox(stream)
        finally:
            process.terminate()


@pytest.mark.slow
def test_a_slider_a_drag_and_a_reload(firefox, server):
    firefox.ask("Navigate", url=f"{server.url}?{GREEDY}&grid=20&cameras=3&view=beat")
    firefox.shows(greedy(grid=20, cameras=3))
    firefox.evaluate(f"(selector) => ({FIND})(selector).focus()", "[aria-label='Fine grid']")
    firefox.act("key", *({"type": kind, "value": ARROW_RIGHT} for kind in ("keyDown", "keyUp")))
    plan = greedy(grid=21, cameras=3)
    firefox.shows(plan)

    start, end = poses(plan)[0][:2], (300, 120)
    until(lambda: firefox.data("map handles", "x", "y")[:1] == [start])
    until(lambda: firefox.text("img.preview") is not None)  # the layout has come to rest
    there, back = (
        {"type": "pointerMove", "x": round(x), "y": round(y), "duration": 200}
        for x, y in (firefox.pixel(*start), firefox.pixel(*end))
    )
    down, up = ({"type": kind, "button": 0} for kind in ("pointerDown", "pointerUp"))
    firefox.act("pointer", there, down, back, up)

    def in_the_address():
        link = dict(parse_qsl(firefox.evaluate("() => location.search.slice(1)")))
        cameras = [(each.x, each.y, each.pan) for each in address.read(link, ()).placed or ()]
        return cameras if cameras and cameras[0][:2] == pytest.approx(end, abs=1.5) else None

    until(lambda: firefox.cameras() == in_the_address())
    moved = firefox.cameras()

    firefox.ask("Refresh")
    until(lambda: firefox.text("[data-state=done]"))
    until(lambda: firefox.cameras() == moved)
    asked = firefox.evaluate("() => performance.getEntriesByType('resource').map((r) => r.name)")
    assert [url for url in asked if not url.startswith((server.url, "data:"))] == []
