"""What an empty cache of kernels costs, beside the last release: python -m benchmarks.first_wait"""

import compileall
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from statistics import mean, median

from . import release
from .dashboard_driver import CHROMIUM_FLAGS, Server, Visitor, chromium, until
from .reference import ROOT, reference_file

PEER = "1f4db53"
STARTS = 3
SOLVES: dict[str, list] = {
    "Default": ["sevit-islands"],
    "`--area`": ["sevit-islands", "--area"],
    "Among walls, an office": [reference_file("willow"), "--cell", "1", "--height", "2.5"],
    "Among walls, a city": [reference_file("helsinki")],
}


def compiling_seconds(arguments: list, environment: dict[str, str]) -> float:
    """CPU seconds of a solve from an empty cache, less those of the same solve once more."""
    command = [sys.executable, "-P", "-m", "camplace", "solve", *arguments, "--iterations", "30"]
    used = []
    with tempfile.TemporaryDirectory() as cache:
        for _ in range(2):
            variables = environment | {"NUMBA_CACHE_DIR": cache}
            quiet = subprocess.DEVNULL
            solve = subprocess.Popen(command, env=variables, stdout=quiet, stderr=quiet)
            _, status, usage = os.wait4(solve.pid, 0)
            if status:
                raise RuntimeError(f"this failed: {command}")
            used.append(usage.ru_utime + usage.ru_stime)
    return used[0] - used[1]


def solves(released: dict[str, str]) -> None:
    print(f"| Solve | Compiling, CPU s | Release {PEER} | Ratio |\n|---|---|---|---|")
    for name, arguments in SOLVES.items():
        if isinstance(arguments[0], os.PathLike) and not os.path.exists(arguments[0]):
            print(f"| {name} | skipped: no reference data | | |")
            continue
        # Ours twice while the release runs once, so that both meet the same load on the machine.
        with ThreadPoolExecutor() as pool:
            peer = pool.submit(compiling_seconds, arguments, released)
            ours = mean(compiling_seconds(arguments, dict(os.environ)) for _ in range(2))
            theirs = peer.result()
        print(f"| {name} | {ours:.1f} | {theirs:.1f} | {ours / theirs:.2f} |", flush=True)


def dashboard(path: str) -> None:
    from playwright.sync_api import sync_playwright

    seconds = []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=CHROMIUM_FLAGS)
        for _ in range(STARTS):
            with tempfile.TemporaryDirectory() as cache, browser.new_page() as page:
                began = time.monotonic()
                with Server(env=os.environ | {"NUMBA_CACHE_DIR": cache}) as server:
                    seconds.append(_moments(Visitor(page, server.url), began))
    served, shown, planned = (median(each) for each in zip(*seconds, strict=True))
    print(
        f"\nFrom an empty cache, the dashboard listens after {served:.1f} s, shows the site and "
        f"the progress after {shown:.1f} s, and a plan after {planned:.1f} s (medians of {STARTS})."
    )


def _moments(visitor: Visitor, began: float) -> tuple[float, float, float]:
    served = time.monotonic()
    visitor.wait(".compiling >> text=Compiling kernel")
    until(lambda: visitor.view()[1] > 100)  # the map is framed round the site
    shown = time.monotonic()
    visitor.wait("[data-state]")
    return served - began, shown - began, time.monotonic() - began


def main() -> None:
    if (released := release.environment(PEER)) is None:
        print(f"solves: skipped; git does not have the release, commit {PEER}")
    else:
        for folder in (released["PYTHONPATH"], ROOT / "camplace", ROOT / "apps"):
            compileall.compile_dir(folder, quiet=1)  # as an install does
        solves(released)
    if (path := chromium()) is None:
        print("dashboard: skipped; put Chromium on PATH or name it in CAMPLACE_CHROMIUM")
    else:
        dashboard(path)


if __name__ == "__main__":
    main()
