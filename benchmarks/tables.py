"""The tables of docs/benchmarks.md, in Markdown."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from .cover_tables import maxcover, setcover
from .results import (
    Results,
    cameras,
    cost,
    growth,
    held_at,
    label,
    markdown,
    number,
    of,
    spread,
    time_to,
)
from .results import time_to_match as matched
from .schedule import (
    COMPARED,
    GENERATED,
    MIP_SOLVERS,
    ON_MATRIX,
    PARTS,
    PEERS,
    WALL_ROWS,
    WALLED,
    WATERFRONTS,
    Budget,
)
from .store import Row

Line = Sequence[object]


def by_method(rows: Sequence[Row]) -> Iterator[Line]:
    """One line for each way of solving each problem, with its seeds together."""
    groups: dict[tuple[str, str, float], list[Row]] = {}
    for row in rows:
        groups.setdefault((label(row), row["method"], row["limit"]), []).append(row)
    for (site, method, limit), group in groups.items():
        relaxed = method == "LP"
        yield (
            *(site, of("targets", group), method, f"{limit:g}", "" if relaxed else cameras(group)),
            spread(row["bound"] for row in group).replace("none", ""),
            of("area_coverage", group, 100).replace("none", ""),
            "" if method in ON_MATRIX else spread(map(time_to, group)),
            *(of("seconds", group), of("peak_mb", group)),
        )


def runs(part: str, sites: Sequence[str], results: Results) -> str:
    counted = "Cost" if part == "walls" else "Cameras"
    header = ["Site", "Targets", "Method", "Limit s", counted, "Bound", "Area seen %"]
    header += ["Goal met at s", "Took s", "Peak MB"]
    rows = [row for row in results.where(part) if row["variant"] != "first"]
    rows.sort(key=lambda r: (sites.index(r["site"]), r["grid"], r["method"] in PEERS, r["method"]))
    return markdown(header, by_method(rows))


def waterfront(results: Results) -> str:
    def line(rows: list[Row]) -> Line:
        def having(*words: str) -> list[Row]:
            return [row for row in rows if {row["method"], row["variant"]} >= set(words)]

        columns = ("greedy", "two-phase", *MIP_SOLVERS, "release", "blink", "long")
        lp = [f"{row['bound']:.2f}" for row in having("LP") if row["bound"]]
        counts = (cameras(having(word)) for word in columns)
        return label(rows[0]), *counts, of("bound", having("long")), "".join(lp)

    def timed(title: str, **wanted: str) -> str:
        limits = spread(row["limit"] for row in results.where("waterfront", None, **wanted))
        return f"{title}, {limits} s" if limits else title

    header = ["Site, grid", "Greedy", timed("Two-phase", method="two-phase")]
    header += [timed(peer, method=peer) for peer in MIP_SOLVERS]
    header += [timed("Release", method="release")]
    header += [timed("**Search**", variant=variant) for variant in ("blink", "long")]
    found = [results.where("waterfront", site, grid=grid) for site, grid in COMPARED]
    lines = [line(rows) for rows in found if rows]
    return markdown([*header, "Search's bound", "LP bound"], lines)


def matching(results: Results) -> str:
    lines = []
    for peer in results.rows:
        ours = results.where(peer["part"], peer["site"], grid=peer["grid"], method="search")
        ours = [row for row in ours if row["variant"] != "first"]
        if peer["method"] in MIP_SOLVERS and peer["met"] and ours:
            theirs, needed = time_to(peer, cost(peer)), matched(ours, cost(peer))
            reached = number(theirs) if theirs else "kept its start"
            ratio = f"{number(theirs / needed)} ×" if theirs and needed < math.inf else ""
            search = number(needed).replace("none", "never")
            lines.append((label(peer), peer["method"], cameras([peer]), reached, search, ratio))
    header = ["Site", "Peer", "Its cameras", "It got there at s", "Search at s", "Ratio"]
    return markdown(header, lines)


def tenfold(results: Results) -> str:
    def first(part: str, site: str, grid: int = 0) -> list[Row]:
        return results.where(part, site, grid=grid, variant="first")

    pairs = [first("scale", site, 316) + first("scale", site, 1000) for site in WATERFRONTS]
    pairs += [first("walls", site) + first("walls", f"{site} ×10") for site in WALLED]
    lines = [
        (
            " → ".join(map(label, pair)),
            " → ".join(row["failure"] or number(row["targets"]) for row in pair),
            " → ".join(number(time_to(row)) for row in pair),
            " → ".join(number(row["peak_mb"]) for row in pair),
            *map(number, growth(*pair)),
        )
        for pair in pairs
        if len(pair) == 2
    ]
    header = ["Site", "Targets", "First plan at s", "Peak MB", "Time ×", "Added memory ×"]
    return markdown(header, lines)


def walls_in_time(results: Results) -> str:
    def cell(rows: list[Row], seconds: float) -> str:
        if not rows:
            return ""
        paid, bound = held_at(rows[0], seconds)
        if paid is None or paid == math.inf or bound is None:
            return rows[0]["failure"] or number(paid)
        return f"{number(paid)} ({number(bound)}, {100 * (1 - bound / paid):.1f} %)"

    early, late = (3, 10, 30), (10, 90)
    lines = []
    for site in WALL_ROWS:
        ours = results.where("walls", site, variant="long")
        theirs = results.where("walls", site, method="release")
        if ours or theirs:
            lines.append([site, *(cell(ours, s) for s in early), *(cell(theirs, s) for s in late)])
    header = [*(f"**Search**, {s} s" for s in early), *(f"Release, {s} s" for s in late)]
    return markdown(["Site", *header], lines)


def proofs(results: Results) -> str:
    lines = [
        (
            *(label(row), row["method"], row["best_known"] or "", cameras([row])),
            *(number(row["bound"]), row["status"], of("seconds", [row]), of("peak_mb", [row])),
        )
        for run in PARTS["proofs"](Budget())
        for row in results.where("proofs", run.site, grid=run.grid)
    ]
    header = ["Case", "Method", "Listed optimum", "Cameras", "Bound", "Status", "Took s", "Peak MB"]
    return markdown(header, lines)


def limits(results: Results) -> str:
    rows = results.where("limits")
    lines: list[Line] = []
    for row in rows:
        if row["stop_seconds"] is None:  # also a run that ended before it was told to stop
            cause = "its proof" if row["status"] == "optimal" else f"limit of {row['limit']:g} s"
            lines.append((label(row), row["method"], cause, of("seconds", [row]) + " s"))
    stops = [row for row in rows if row["stop_seconds"] is not None]
    for site in dict.fromkeys(map(label, stops)):
        delays = of("stop_seconds", [row for row in stops if label(row) == site], 1000)
        lines.append((site, "search", "told to stop", f"{delays} ms"))
    return markdown(["Site", "Method", "Ended by", "Returned after"], lines)


def machine(results: Results) -> str:
    def distinct(name: str) -> str:
        found = {str(row[name]) for row in results.rows if row[name] != ""}
        # A run lists only the peers that were installed, so one list may start another.
        longest = (each for each in found if not any(o.startswith(f"{each}, ") for o in found))
        return "; ".join(sorted(longest))

    titles = {"hardware": "Hardware", "versions": "Versions", "date": "Date", "seed": "Seeds"}
    return "\n".join(f"- {title}: {distinct(name) or 'none yet'}" for name, title in titles.items())


TABLES: dict[str, Callable[[Results], str]] = {
    **{table.__name__: table for table in (waterfront, matching, tenfold, proofs, limits)},
    **{table.__name__: table for table in (setcover, maxcover)},
    "walls-in-time": walls_in_time,
    "waterfront-runs": partial(runs, "waterfront", WATERFRONTS),
    "area": partial(runs, "area", WATERFRONTS),
    "scale": partial(runs, "scale", WATERFRONTS),
    "walls": partial(runs, "walls", WALL_ROWS),
    "generated": partial(runs, "generated", GENERATED),
    "machine": machine,
}
