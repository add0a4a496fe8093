"""A measurement in a fresh process, under a limit on memory and time.

The child appends its figures to a file as they come, so they survive if it has to be killed.
"""

import contextlib
import json
import resource
import signal
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

import psutil

from .reference import ROOT

Figures = dict[str, Any]

POLL_SECONDS = 0.25
RSS_UNIT = 1 if sys.platform == "darwin" else 1024  # bytes, in getrusage


def post(folder: Path, **figures: Any) -> None:
    with (folder / "figures.jsonl").open("a") as file:
        file.write(json.dumps(figures) + "\n")


def idle_mb() -> int:
    return round(psutil.Process().memory_info().rss / 1e6)


def peak_mb() -> int:
    """This process's peak resident memory, plus that of its largest finished child."""
    usages = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return round(sum(usage.ru_maxrss for usage in usages) * RSS_UNIT / 1e6)


def supervise(
    arguments: list[str],
    folder: Path,
    seconds: float,
    gigabytes: float,
    environment: dict[str, str] | None = None,
) -> Figures:
    """Run Python with `arguments` and return what it posted, with `failure` if it failed."""
    posts, log = folder / "figures.jsonl", folder / "log.txt"
    posts.write_text("")
    deadline, peak, failure = time.monotonic() + seconds, 0, ""
    with log.open("w") as output:
        child = subprocess.Popen(
            [sys.executable, *arguments], cwd=ROOT, env=environment, stdout=output, stderr=output
        )
        try:
            while child.poll() is None and not failure:
                with contextlib.suppress(psutil.NoSuchProcess):
                    peak = max(peak, sum(each.memory_info().rss for each in _family(child)))
                if peak > gigabytes * 1e9:
                    failure = f"killed at {gigabytes:g} GB"
                elif time.monotonic() > deadline:
                    failure = f"killed after {seconds:.0f} s"
                else:
                    time.sleep(POLL_SECONDS)
        finally:
            for process in _family(child):
                with contextlib.suppress(psutil.NoSuchProcess):
                    process.kill()
            status = child.wait()
    if status == -signal.SIGALRM:
        failure = "killed for overrunning its limit"
    elif status and not failure:
        said = log.read_text(errors="replace").strip()
        print(said, file=sys.stderr)
        failure = f"exit status {status}"
    figures: Figures = {"peak_mb": round(peak / 1e6)}
    for line in posts.read_text().split("\n")[:-1]:  # a kill can cut the last line short
        figures |= json.loads(line)
    return figures | ({"failure": failure} if failure else {})


def _family(child: subprocess.Popen[bytes]) -> list[psutil.Process]:
    if child.poll() is not None:  # its number may be another process's by now
        return []
    process = psutil.Process(child.pid)
    return [process, *process.children(recursive=True)]
