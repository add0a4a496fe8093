"""Put the tables and the anytime plot into the page, between its markers."""

import io
import re
from pathlib import Path

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from camplace.support.files import write_whole

from .results import Results
from .schedule import COMPARED
from .store import Row
from .tables import TABLES

MARKED = re.compile(r"(<!-- bench:([a-z-]+) -->\n).*?(<!-- /bench -->)", re.DOTALL)
PLOT = "images/anytime.png"
EARLIEST = 0.01  # seconds: where the time axis begins
# Okabe and Ito's colours, with a line style each for print.
STYLES = {
    ("search", "long"): ("#0072B2", "-"),
    ("search", "blink"): ("#56B4E9", "-"),
    ("HiGHS", ""): ("#D55E00", "--"),
    ("SCIP", ""): ("#009E73", "-."),
    ("CP-SAT", ""): ("#CC79A7", ":"),
}


def write_report(folder: Path, template: Path, page: Path) -> None:
    """Write `page` from `template` and the results in `folder`."""
    results = Results(folder)
    blocks = {name: table(results) for name, table in TABLES.items()} | {"plot": ""}
    if results.where("waterfront"):
        write_whole(page.parent / PLOT, anytime_plot(results))
        blocks["plot"] = f"![Cameras against time, for search and three MIP solvers]({PLOT})"
    text = template.read_text("utf-8")
    write_whole(page, MARKED.sub(lambda old: f"{old[1]}{blocks[old[2]]}\n{old[3]}", text))


def anytime_plot(results: Results) -> bytes:
    figure = Figure(figsize=(10, 7), layout="constrained")
    legend: dict[str, Artist] = {}
    for axes, (site, grid) in zip(figure.subplots(2, 2).flat, COMPARED, strict=True):
        draw_curves(axes, results.where("waterfront", site, grid=grid))
        axes.set(title=f"{site.title()}, grid {grid}", xlabel="seconds", ylabel="cameras")
        axes.set_xscale("log")
        axes.set_xlim(left=EARLIEST)
        axes.xaxis.set_major_formatter("{x:g}")
        axes.yaxis.set_major_locator(MaxNLocator(integer=True))
        axes.grid(alpha=0.25)
        legend |= {name: line for line, name in zip(*axes.get_legend_handles_labels(), strict=True)}
    figure.legend(handles=legend.values(), loc="outside lower center", ncols=4, frameon=False)
    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=100)
    return picture.getvalue()


def draw_curves(axes: Axes, rows: list[Row]) -> None:
    for row in rows:
        kind = row["method"], row["variant"]
        if row["method"] == "LP" and row["bound"]:
            axes.axhline(row["bound"], color="grey", linewidth=1, label="LP bound")
        elif kind in STYLES and row["curve"]:
            colour, dashes = STYLES[kind]
            end = max(row["seconds"] or 0, row["limit"])  # a proof ends a run early
            curve = [*row["curve"], (end, row["cost"])]
            times, counts = [max(at, EARLIEST) for at, _ in curve], [count for _, count in curve]
            name = f"{row['method']}, {row['limit']:g} s"
            axes.step(times, counts, dashes, where="post", color=colour, linewidth=2, label=name)
        elif row["method"] in ("greedy", "two-phase") and row["cost"]:
            name = row["method"] + ("" if row["met"] else ", short of the goal")
            marker = "s" if row["method"] == "greedy" else "o" if row["met"] else "x"
            axes.plot(max(row["seconds"], EARLIEST), row["cost"], marker, color="k", label=name)
