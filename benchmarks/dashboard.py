"""The dashboard's latency in the browser, and its behaviour under load, all on loopback."""

import argparse
import math
import sys
import time
from contextlib import ExitStack
from statistics import median, quantiles
from typing import Any

import camplace
from camplace.readers import WIDE_SITES

from . import release
from .dashboard_driver import CHROMIUM_FLAGS, Server, Visitor, chromium, until

SLIDERS = ("grid", "coverage", "pan_step", "tilt_step")
PEER, TARGET_MS = "1f4db53", 300
PAUSE_MS = 400  # between moves, so each one interrupts a search that is still running
SEARCH_SECONDS = 0.7  # longer than that pause, and soon over when the other server has its turn
VISITORS, ROUNDS, TABS, MOVES = 10, 5, 4, 10
SESSION_SECONDS = 20  # for which Bokeh keeps the page of a closed tab
DRAGS = 7
CROWDS = {"of the paper's kind": "range=20&vfov=60", "generic": "catalogue=generic&density=125"}
# From the pointer's first move to the frames after the new count, and after the new map.
_TIME_NEXT_DRAG = """() => {
    const doc = Bokeh.documents[0]
    let moved
    addEventListener("pointermove", (e) => (moved = e.timeStamp), {once: true, capture: true})
    const after = (isIt) => new Promise((resolve, fail) => {
        setTimeout(fail, 120000, "the drag got no answer")
        const painted = () => resolve(performance.now() - moved)
        doc.on_change((change) => {
            if (isIt(change)) requestAnimationFrame(() => requestAnimationFrame(painted))
        })
    })
    window.dragged = Promise.all([
        after(({model, attr}) => attr === "text" && model.text.includes("Measuring")),
        after(({model, attr}) => attr === "data" && model.name === "map cameras"),
    ])
}"""


def open_tab(browser: Any, server: Server, query: str) -> Visitor:
    page = browser.new_context(viewport={"width": 1366, "height": 768}).new_page()
    return Visitor(page, server.url, query)


def latency(browser: Any, server: Server) -> bool:
    """This version and the release take turns, slider by slider, so both meet the same noise."""
    print("| Site | Moves | Median, ms | 90th percentile | The release's median | Ratio |")
    print("|---" * 6 + "|")
    met, ratios = True, []
    with ExitStack() as stack:
        servers = [server]
        if (released := release.environment(PEER)) is not None:
            servers.append(stack.enter_context(Server(env=released)))
        for site in WIDE_SITES:
            ours, *theirs = first_plans(browser, servers, site)
            middle, peer = median(ours), median(theirs[0]) if theirs else math.nan
            ratios.append(middle / peer)
            print(
                f"| {site} | {len(ours)} | {middle:.0f} | {quantiles(ours, n=10)[-1]:.0f} "
                f"| {peer:.0f} | {ratios[-1]:.2f} |"
            )
            met &= middle <= TARGET_MS
    return met and not math.prod(ratios) > 1


def first_plans(browser: Any, servers: list[Server], site: str) -> list[list[float]]:
    """For each server, the milliseconds from each key to its first plan."""
    visitors, times = [], [list[float]() for _ in servers]
    for server in servers:
        visitors.append(open_tab(browser, server, f"site={site}&time_limit={SEARCH_SECONDS}"))
        visitors[-1].settle()
    for slider in SLIDERS:
        for visitor, own in zip(visitors, times, strict=True):
            for step in (1, 1, -1, -1):
                own.append(visitor.timed_slide(slider, step))
                visitor.page.wait_for_timeout(PAUSE_MS)
            visitor.settle()
            visitor.page.wait_for_timeout(PAUSE_MS)
    for visitor in visitors:
        visitor.page.context.close()
    return times


def dragging(browser: Any, server: Server) -> bool:
    """One of 400 cameras is dragged, in steps, to the place of another."""
    print("\n| Cameras | Drags | Grid coverage, median ms | Whole picture |\n" + "|---" * 4 + "|")
    met = True
    for name, optics in CROWDS.items():
        query = f"site=busan&view=beat&method=greedy&cameras=400&grid=200&{optics}"
        visitor = open_tab(browser, server, query)
        visitor.settle()
        visitor.wait("img.preview")
        cameras, mouse, times = visitor.cameras(), visitor.page.mouse, []
        for number in range(DRAGS):
            start, end = (
                visitor.pixel(x, y) for x, y, _ in (cameras[number], cameras[-1 - number])
            )
            mouse.move(*start)
            idle(server)
            mouse.down()
            visitor.page.evaluate(_TIME_NEXT_DRAG)
            mouse.move(*end, steps=3)
            mouse.up()
            times.append(visitor.page.evaluate("dragged"))
            visitor.settle()
        visitor.page.context.close()
        counted, drawn = (median(each) for each in zip(*times, strict=True))
        print(f"| {len(cameras)} {name} | {DRAGS} | {counted:.0f} | {drawn:.0f} |")
        met &= counted <= TARGET_MS
    return met


def crowd(browser: Any, server: Server) -> bool:
    """Visitors ask different things at once. Each must see what the library gives for theirs."""
    asked = [(WIDE_SITES[number % len(WIDE_SITES)], 8 + number) for number in range(VISITORS)]
    visitors = []
    for site, cameras in asked:
        query = f"site={site}&cameras={cameras}&method=greedy&view=files"
        visitors.append(open_tab(browser, server, query))
        visitors[-1].settle()
    for visitor in visitors:
        visitor.arm_timer()
    began = time.monotonic()
    for visitor in visitors:
        visitor.wait(".method >> text=Search").press("Enter")
    first = [visitor.first_plan_ms() for visitor in visitors]
    for visitor in visitors:
        visitor.wait("text=/Search (finished|reached)/")
    seconds, right = time.monotonic() - began, 0
    for visitor, (site, cameras) in zip(visitors, asked, strict=True):
        words = visitor.wait(".command pre").inner_text().split()
        again = camplace.solve(
            site, cameras=cameras, iterations=int(words[words.index("--iterations") + 1])
        )
        right += visitor.cameras() == [(each.x, each.y, each.pan) for each in again.cameras]
        visitor.page.context.close()
    print(
        f"\n{right} of {VISITORS} visitors saw the library's plan for their own request. A first "
        f"plan took {median(first):.0f} ms (median; at most {max(first):.0f}), and all had their "
        f"last after {seconds:.0f} s."
    )
    return right == VISITORS


def churn(browser: Any, server: Server) -> bool:
    """Tabs that move a slider and close in the middle of a solve, one in four of them a BIP."""
    memory = []
    for _ in range(ROUNDS):
        for number in range(TABS):
            method = "search" if number else "bip"
            query = f"site={WIDE_SITES[number]}&method={method}&time_limit=600"
            visitor = open_tab(browser, server, query)
            visitor.wait("[data-state]")
            for _ in range(MOVES):
                visitor.timed_slide("grid", 1)
            visitor.page.context.close()
        memory.append(server.process.memory_info().rss / 1e6)
    closed = time.monotonic()
    idle(server)
    quiet, left = time.monotonic() - closed, len(server.children())
    time.sleep(SESSION_SECONDS)
    memory.append(server.process.memory_info().rss / 1e6)
    print(
        f"\nAfter {ROUNDS * TABS * MOVES} slider moves and {ROUNDS * TABS} closed tabs, the server "
        f"was idle within {quiet:.1f} s, with {left} child processes.\nIts memory after every "
        f"{TABS} tabs, and {SESSION_SECONDS} s later: {', '.join(f'{mb:.0f}' for mb in memory)} MB."
    )
    return not left and memory[-1] <= 1.1 * memory[len(memory) // 2 - 1]


def idle(server: Server) -> None:
    until(lambda: server.process.cpu_percent(0.5) < 10)


PARTS = {"latency": latency, "dragging": dragging, "crowd": crowd, "churn": churn}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=PARTS, action="append", help="run this part alone")
    parts = parser.parse_args().only or PARTS
    if (path := chromium()) is None:
        print("dashboard: skipped; put Chromium on PATH or name it in CAMPLACE_CHROMIUM")
        return 0

    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=CHROMIUM_FLAGS)
        for part in parts:
            with Server() as server:
                met = PARTS[part](browser, server)
            print(f"{part}: target {'met' if met else 'MISSED'}", flush=True)
    return 0


if __name__ == "__main__":
    sys.exit(main())
