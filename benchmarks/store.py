"""The results, one CSV file for each part, rewritten whole after every run."""

import csv
import hashlib
import io
import json
import os
import platform
import re
from datetime import date
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import psutil

from camplace.support.files import write_whole

from .reference import ROOT
from .release import RELEASE
from .schedule import PEERS, Run

Row = dict[str, Any]
TEXTS = ("site", "method", "variant", "status", "failure", "hardware", "versions", "code", "date")
COLUMNS = (
    *Run._fields,
    *("cost", "coverage", "area_coverage", "met", "bound", "targets", "candidates", "entries"),
    *("seconds", "stop_seconds", "climb_seconds", "peak_mb", "idle_mb", "curve", "bounds"),
    *("demand", "best_known"),
    *TEXTS[3:],
)
LIBRARIES = ("numpy", "scipy", "numba", "shapely", "highspy", "pyscipopt", "ortools")
SOLVER_SOURCES = (
    *("*.py", "covering/*.py", "methods/*.py"),
    *("search/**/*.py", "sight/*.py", "support/*.py"),
)


def read(folder: Path, part: str) -> list[Row]:
    path = folder / f"{part}.csv"
    if not path.is_file():
        return []
    with path.open(encoding="utf-8", newline="") as file:
        return [
            {  # an older file lacks some columns
                name: row.get(name, "") if name in TEXTS else json.loads(row.get(name) or "null")
                for name in COLUMNS
            }
            for row in csv.DictReader(file)
        ]


def write(folder: Path, part: str, rows: list[Row]) -> None:
    text = io.StringIO()
    writer = csv.DictWriter(text, COLUMNS, lineterminator="\n")
    writer.writeheader()
    for row in rows:
        writer.writerow(
            {
                name: value if name in TEXTS else json.dumps(value, separators=(",", ":"))
                for name, value in row.items()
                if value is not None
            }
        )
    write_whole(folder / f"{part}.csv", text.getvalue())


def run_of(row: Row) -> Run:
    return Run(*(row[name] for name in Run._fields))


def stamp(run: Run) -> Row:
    """A run, and all that its result depends on. A peer's does not depend on our solver."""
    code = peer_code(run.method) if run.method in PEERS else solver_code()
    return run._asdict() | {"hardware": hardware(), "versions": versions(), "code": code}


def new_row(run: Run) -> Row:
    return stamp(run) | {"date": date.today().isoformat()}


def is_current(row: Row) -> bool:
    return stamp(run_of(row)).items() <= row.items()


def peer_code(method: str) -> str:
    """Which release or pycft it is. Not in `versions`, where a change would outdate every row."""
    if method == "pycft":
        return next((each.version for each in metadata.distributions(name=method)), "")
    return RELEASE if method == "release" else ""


def solver_code() -> str:
    paths = sorted(path for each in SOLVER_SOURCES for path in (ROOT / "camplace").glob(each))
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()[:8]


@cache
def hardware() -> str:
    info = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", info.read_text() if info.exists() else "")
    processor = named[1] if named else platform.machine()
    memory = psutil.virtual_memory().total / 2**30
    return f"{processor}, {os.cpu_count()} cores, {memory:.0f} GiB, {platform.system()}"


@cache
def versions() -> str:
    found = (each for name in LIBRARIES for each in metadata.distributions(name=name))
    libraries = dict.fromkeys(f"{each.name} {each.version}" for each in found)
    return ", ".join([f"Python {platform.python_version()}", *libraries])
