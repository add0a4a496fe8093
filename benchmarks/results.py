"""Questions that the tables and the plot ask of the stored results."""

import math
from collections.abc import Iterable, Sequence
from pathlib import Path
from statistics import median
from typing import Any

from . import store
from .schedule import PARTS
from .store import Row


class Results:
    def __init__(self, folder: Path) -> None:
        self.rows = [row | {"part": part} for part in PARTS for row in store.read(folder, part)]

    def where(self, part: str, site: str | None = None, **wanted: Any) -> list[Row]:
        wanted |= {"part": part} | ({"site": site} if site else {})
        return [row for row in self.rows if wanted.items() <= row.items()]


def cost(row: Row) -> float:
    """A run's cameras, or their price; infinite without a plan that meets the goal."""
    return row["cost"] if row["met"] else math.inf


def time_to(row: Row, cameras: float = math.inf) -> float:
    """When a run first met the goal with at most this many cameras."""
    return min((at for at, count in row["curve"] or [] if count <= cameras), default=math.inf)


def held_at(row: Row, seconds: float) -> tuple[float | None, float | None]:
    """The cost and the bound that a run held after so many seconds."""
    if seconds >= row["limit"]:  # it returns a moment after its limit
        return cost(row), row["bound"]

    def latest(curve: list[list[float]] | None) -> float | None:
        return next((value for at, value in reversed(curve or []) if at <= seconds), None)

    return latest(row["curve"]), latest(row["bounds"])


def time_to_match(rows: Sequence[Row], cameras: float) -> float:
    """The median over seeds, trying the shortest limit first and counting the time it wastes."""

    def of_seed(seed: int) -> float:
        wasted = 0.0
        for row in sorted((r for r in rows if r["seed"] == seed), key=lambda r: r["limit"]):
            if time_to(row, cameras) < math.inf:
                return wasted + time_to(row, cameras)
            wasted += min(row["seconds"] or math.inf, row["limit"])
        return math.inf

    return median(map(of_seed, {row["seed"] for row in rows}))


def growth(small: Row, large: Row) -> tuple[float, float]:
    """How many times the time to a first plan, and the memory that the solve adds, grow."""
    if not (small["met"] and large["met"]):
        return math.inf, math.inf
    before, after = (max(row["peak_mb"] - row["idle_mb"], 1) for row in (small, large))
    return time_to(large) / time_to(small), after / before


def number(value: float | None) -> str:
    if value is None or not math.isfinite(value):
        return "none"
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def spread(values: Iterable[float | None]) -> str:
    """One figure, or the least and the most over seeds."""
    ordered = sorted(math.inf if value is None else value for value in values)
    return "–".join(dict.fromkeys(map(number, ordered[:1] + ordered[-1:])))


def of(name: str, rows: Sequence[Row], times: float = 1) -> str:
    return spread(None if row[name] is None else times * row[name] for row in rows)


def label(row: Row) -> str:
    return f"{row['site']} {row['grid'] or ''}".strip()


def cameras(rows: Sequence[Row]) -> str:
    """The cameras of some runs, with the coverage of those that fall short, and any failure."""
    notes = {row["failure"] for row in rows} - {""}
    missed = [row for row in rows if row["met"] is False]
    if short := [r["area_coverage" if r["variant"] == "area" else "coverage"] for r in missed]:
        notes.add(f"{len(short)} of {len(rows)} short, at worst {100 * min(short):.1f} %")
    return spread(row["cost"] for row in rows) + "".join(f" ({note})" for note in sorted(notes))


def markdown(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = ["| " + " | ".join(map(str, row)) + " |" for row in rows]
    if not lines:
        return "Not measured yet."
    return "\n".join(["| " + " | ".join(header) + " |", "|---" * len(header) + "|", *lines])
