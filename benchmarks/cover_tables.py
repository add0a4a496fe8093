"""The tables of the public instances that `camplace.cover` solves."""

from .academic import BEST_KNOWN
from .results import Results, cameras, cost, markdown, number, of, time_to
from .schedule import CITIES
from .store import Row


def setcover(results: Results) -> str:
    lines = [
        (
            *(name, number(row["entries"]), number(best), cameras([row]), number(row["bound"])),
            *(number(time_to(row, cost(row))), number(row["peak_mb"])),
            *(cameras(peer), of("seconds", peer)),
        )
        for name, best in BEST_KNOWN.items()
        for row in results.where("setcover", name, method="cover")
        for peer in [results.where("setcover", name, method="pycft")]
    ]
    header = ["Instance", "Entries", "Best known", "Found", "Bound", "Found at s", "Peak MB"]
    return markdown([*header, "pycft", "It took s"], lines)


def maxcover(results: Results) -> str:
    def figures(row: Row) -> list[str]:
        if row["demand"] is None:
            return ["", row["failure"], "", "", ""]
        best, found = row["best_known"], row["demand"]
        short = f"{100 * (1 - found / best):.3f}"
        return [
            *map(number, (best, found)),
            short,
            *map(number, (row["bound"], row["curve"][-1][0])),
        ]

    rows = results.where("maxcover")
    rows.sort(key=lambda row: (CITIES.index(row["site"]), int(row["variant"])))
    header = ["City", "p", "Best known", "Found", "% short", "Bound", "Found at s"]
    return markdown(header, [(row["site"], row["variant"], *figures(row)) for row in rows])
