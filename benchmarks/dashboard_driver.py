"""Starts the dashboard and works it through a browser, for its benchmark and its tests."""

from __future__ import annotations

import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import psutil

PATIENCE = 120.0  # seconds; only a failure waits this long
COMPILING = 900.0
COMMAND = ("-m", "camplace", "dashboard", "--port", "0", "--no-browser")
# Chromium would otherwise call home at every start.
CHROMIUM_FLAGS = [
    f"--disable-{feature}"
    for feature in ("background-networking", "component-update", "gpu", "quic", "sync")
]

_MODEL = "Bokeh.documents[0].get_model_by_name"
_PIXEL = f"""([name, x, y]) => {{
    const view = Bokeh.index.find_one({_MODEL}(name))
    const corner = view.canvas_view.el.getBoundingClientRect()
    const {{x_scale, y_scale}} = view.frame
    return [corner.left + x_scale.compute(x), corner.top + y_scale.compute(y)]
}}"""
# The page marks its plan as out of date when it takes a request, so the next plan is the answer.
_TIME_NEXT_KEY = """() => {
    const doc = Bokeh.documents[0]
    window.firstPlan = new Promise((resolve) => {
        let pressed, taken
        addEventListener("keydown", (e) => (pressed = e.timeStamp), {once: true, capture: true})
        const listen = ({model, attr}) => {
            if (pressed === undefined) return
            taken ||= attr === "text" && model.text.includes("data-stale")
            if (!taken || model.name !== "map cameras" || attr !== "data") return
            doc.remove_on_change(listen)
            const painted = () => resolve(performance.now() - pressed)
            requestAnimationFrame(() => requestAnimationFrame(painted))
        }
        doc.on_change(listen)
    })
}"""


def chromium() -> str | None:
    """The system's browser: the one named in CAMPLACE_CHROMIUM, or else one on PATH."""
    chosen = os.environ.get("CAMPLACE_CHROMIUM")
    usual = ["chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"]
    names = [chosen] if chosen else usual  # the shell has no windows to draw, so it is the quickest
    return next(filter(None, map(shutil.which, names)), None)


def until(condition: Callable[[], Any], seconds: float = PATIENCE) -> Any:
    """Wait for a condition, and return what it gave."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"a condition did not come about in {seconds:g} s")
        time.sleep(0.05)
    return result


class Server:
    """The dashboard in a process of its own, on a free port of the loopback address."""

    def __init__(
        self, arguments: Sequence[str] = COMMAND, env: dict[str, str] | None = None
    ) -> None:
        self._folder = tempfile.TemporaryDirectory()
        self.folder = Path(self._folder.name)
        with (self.folder / "log").open("wb") as log:
            self.process = psutil.Popen(
                [sys.executable, *arguments],
                cwd=self.folder,
                env=env,
                stdout=log,
                stderr=subprocess.STDOUT,
            )
        try:
            self.url = until(self._announced, COMPILING)
        except BaseException:
            self.close()
            raise

    def __enter__(self) -> Server:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def log(self) -> str:
        return (self.folder / "log").read_text(errors="replace")

    def children(self) -> list[psutil.Process]:
        return self.process.children(recursive=True)

    def close(self) -> None:
        if self.process.poll() is None:
            self.process.send_signal(signal.SIGTERM)
            try:
                self.process.wait(20)
            except psutil.TimeoutExpired:
                self.process.kill()
        self._folder.cleanup()

    def _announced(self) -> str | None:
        if self.process.poll() is not None:
            raise RuntimeError(f"the dashboard did not start:\n{self.log}")
        found = re.search(r"http://\S+(?=\s)", self.log)
        return found[0] if found else None


class Visitor:
    """One browser tab. `problems` gathers its console errors and its requests to other hosts."""

    def __init__(self, page: Any, url: str, query: str = "") -> None:
        self.page = page
        self.problems: list[str] = []
        here = (re.sub(r"(//[^/]+).*", r"\1/", url), "data:", "blob:")
        page.set_default_timeout(1000 * PATIENCE)
        page.on("pageerror", lambda error: self.problems.append(error.stack or str(error)))
        page.on("console", lambda m: self.problems.extend([m.text] * (m.type == "error")))
        page.on("request", lambda r: self.problems.extend([r.url] * (not r.url.startswith(here))))
        page.goto(f"{url}?{query}", wait_until="commit")

    def wait(self, selector: str) -> Any:
        found = self.page.locator(f"{selector} >> visible=true").first
        found.wait_for()
        return found

    def settle(self, state: str = "done") -> None:
        """Wait for the answer to the request that the server took last."""
        shown = self.page.locator(f"[data-state={state}] >> visible=true")
        stale = self.page.locator("[data-stale] >> visible=true")
        until(lambda: not stale.count() and shown.count() and not stale.count())

    def figure(self, name: str) -> str:
        return self.wait(f"[data-figure={name}]").inner_text()

    def data(self, source: str, *columns: str) -> list[tuple[Any, ...]]:
        """The rows of a Bokeh source, as the browser has them."""
        read = f"([name, keys]) => keys.map((key) => Array.from({_MODEL}(name).data[key]))"
        return list(zip(*self.page.evaluate(read, [source, columns]), strict=True))

    def cameras(self, plot: str = "map") -> list[tuple[float, ...]]:
        return self.data(f"{plot} cameras", "x", "y", "pan")

    def view(self, plot: str = "map") -> list[float]:
        """West, east, south and north of what a map shows."""
        read = f"(name) => ['x', 'y'].map((axis) => {_MODEL}(name)[axis + '_range'])"
        return self.page.evaluate(f"{read}.flatMap((range) => [range.start, range.end])", plot)

    def pixel(self, x: float, y: float, plot: str = "map") -> list[float]:
        return self.page.evaluate(_PIXEL, [plot, x, y])

    def press(self, words: str, within: str = "body") -> None:
        self.page.locator(within).get_by_text(words, exact=True).locator("visible=true").click()

    def slide(self, slider: str, steps: int) -> None:
        """Move a slider with the arrow keys."""
        self.wait(f".{slider} .noUi-handle").focus()
        for _ in range(abs(steps)):
            self.page.keyboard.press("ArrowRight" if steps > 0 else "ArrowLeft")

    def timed_slide(self, slider: str, step: int) -> float:
        """Milliseconds, by the browser's clock, from the key to its first plan on the screen."""
        self.arm_timer()
        self.slide(slider, step)
        return self.first_plan_ms()

    def arm_timer(self) -> None:
        self.page.evaluate(_TIME_NEXT_KEY)

    def first_plan_ms(self) -> float:
        late = f"new Promise((_, fail) => setTimeout(fail, {1000 * PATIENCE}, 'no plan came'))"
        return self.page.evaluate(f"Promise.race([window.firstPlan, {late}])")
