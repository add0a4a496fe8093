"""A comparison as text, a page, Markdown, LaTeX, CSV or PDF. Each says how the runs were made."""

import base64
import io
import math
import os
import re
import textwrap
from functools import cached_property
from importlib.resources import files
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

from ...errors import InputError
from ...methods.judging import LIBRARIES
from ...support.files import write_whole
from ...support.words import counted, percent, printable
from ...writers.schedule import csv_cell
from ..tables import latex, markdown, times
from .measures import goal_words, spread_words, value_words
from .rank_tests import LEVEL

KINDS = ("html", "md", "tex", "csv", "pdf")
RESULTS, REFERENCES = "Results", "Best known"
PAIRS, BY_CASE = "Pairs, over the cases", "Pairs, case by case"
CAPTIONS = {
    RESULTS: "The median over the seeds, with the least and the most. A run that fell short or "
    "failed counts as the worst. Gaps, seconds and plans tried are medians too.",
    PAIRS: "Wins, ties and losses count each case and seed. The effect is the chance that a run "
    "of the method beats a run of the other: 0.5 is even. p is from Wilcoxon's signed-rank test of "
    f"the cases' effects, with Holm's correction for the pairs; the level is {LEVEL:g}.",
    BY_CASE: "p is from Mann and Whitney's test over the seeds, with Holm's correction for the "
    "pairs of that case.",
    REFERENCES: "The best plan and the best proved bound of each case, and how each was got.",
}


def kind_of(path: str | os.PathLike[str]) -> str:
    if (kind := Path(path).suffix.lower().lstrip(".")) not in KINDS:
        endings = ", ".join(f".{each}" for each in KINDS)
        raise InputError(f"cannot write a comparison as {Path(path).name!r:.60}: use {endings}")
    return kind


class Report:
    def __init__(self, comparison: Any, runs: pd.DataFrame) -> None:
        self._of, self._runs = comparison, runs

    def save(self, path: str | os.PathLike[str]) -> Path:
        return write_whole(path, getattr(self, f"_{kind_of(path)}")())

    def text(self) -> str:
        shown = [f"{name}\n{self.tables[name].to_string()}" for name in self._main]
        words = [textwrap.fill(each, 100) for each in (*self._notes, self.conditions)]
        return "\n\n".join([*shown, *words])

    def fragment(self) -> str:
        """For a notebook: the main tables and the figures."""
        return self._page(self._main, is_whole=False)

    @cached_property
    def conditions(self) -> str:
        runs = self._runs
        done = runs[runs.status != "failed"]

        def each_method(words: Any, of: pd.DataFrame) -> str:
            found = {name: words(own) for name, own in of.groupby("method", sort=False)}
            if len(set(found.values())) > 1:
                return "; ".join(f"{value} for {name}" for name, value in found.items())
            return f"{next(iter(found.values()), 'none')} for every method"

        def budget(own: pd.DataFrame) -> str:
            limits = [f"{each:g} s" for each in own.time_limit.dropna().unique()]
            # Without a budget of work, that column has what was done.
            asked = own.get("iteration_limit", own.iterations[own.ended == "iterations"])
            return " or ".join(
                limits + [counted(each, "iteration") for each in asked.dropna().unique()]
            )

        def cores(own: pd.DataFrame) -> str:
            return " or ".join(counted(each, "core") for each in own.cores.unique())

        machines = done.reindex(columns=["cpu", "system", "python", *LIBRARIES, "pymoo"])
        made = [
            f"{cpu}, {system}, with "
            + ", ".join(
                f"{name} {each}" for name, each in zip(machines.columns[2:], rest, strict=True)
            )
            for cpu, system, *rest in machines.drop_duplicates().itertuples(index=False)
        ]
        return printable(
            f"{counted(runs.case.nunique(), 'case')} and {counted(runs.seed.nunique(), 'seed')}. "
            f"Budget of a run: {each_method(budget, runs)}. Cores: {each_method(cores, done)}. "
            f"Run on {'; '.join(made) or 'no machine: all runs failed'}."
        )

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        """As text, by their headings. Each pair is shown once."""
        found = {
            RESULTS: self._results(),
            PAIRS: _pairs(self._of.pairs, []),
            BY_CASE: _pairs(self._of.by_case, ["case"]),
            REFERENCES: self._references(),
        }
        return {name: _each_text(table, printable) for name, table in found.items() if len(table)}

    @property
    def _main(self) -> list[str]:
        return [name for name in (RESULTS, PAIRS) if name in self.tables]

    @property
    def _notes(self) -> list[str]:
        return [printable(note, 600) for note in self._of.notes]

    def _results(self) -> pd.DataFrame:
        cases, rows = self._runs.groupby("case", sort=False), {}
        for row in self._of.table.itertuples():
            runs = cases.get_group(row.case)
            own = runs[runs.method == row.method]
            rows[f"{row.case}: {goal_words(runs)}", row.method] = {
                "Median (range)": "failed" if row.failed == row.runs else spread_words(own),
                "Gap to best": _gap(row.gap_to_best),
                "Gap to bound": _gap(row.gap_to_bound),
                "Short": row.short,
                "Failed": row.failed,
                "Seconds to best": "–" if math.isnan(at := row.seconds_to_best) else times(at),
                "Plans tried": "–" if math.isnan(row.tried) else f"{row.tried:,.0f}",
            }
        return pd.DataFrame(rows).T.rename_axis(["Case", "Method"])

    def _references(self) -> pd.DataFrame:
        is_min = self._runs.groupby("case").is_min.first()

        def shown(value: float, case: str) -> str:
            return "–" if math.isnan(value) else value_words(value, is_min[case])

        rows = {
            case: {
                "Best": shown(best, case),
                "Found by": by,
                "Bound": shown(bound, case),
                "Proved by": proof,
            }
            for case, best, bound, by, proof in self._of.references.itertuples()
        }
        return pd.DataFrame(rows).T.rename_axis("Case")

    def _page(self, names: list[str], is_whole: bool) -> str:
        source = files(__package__).joinpath("report.html").read_text("utf-8")
        figures = [
            (each.title, base64.b64encode(each.render(dpi=150) if is_whole else each._repr_png_()))
            for each in (self._of.convergence(), self._of.profile())
        ]
        return (
            jinja2.Environment(autoescape=True)
            .from_string(source)
            .render(
                is_whole=is_whole,
                methods=[printable(str(name)) for name in self._runs.method.unique()],
                notes=self._notes,
                conditions=self.conditions,
                tables=[(name, CAPTIONS[name], _as_html(self.tables[name])) for name in names],
                figures=[(title, png.decode()) for title, png in figures],
            )
        )

    def _html(self) -> str:
        return self._page(list(self.tables), is_whole=True)

    def _md(self) -> str:
        parts = [_escaped(self.conditions), *(f"- {_escaped(note)}" for note in self._notes)]
        for name, table in self.tables.items():
            parts += [f"## {name}", CAPTIONS[name], markdown(_each_text(table, _escaped))]
        return "\n\n".join(["# A comparison of methods", *parts])

    def _tex(self) -> str:
        extra = {RESULTS: " ".join(["", *self._notes, self.conditions])}
        return "\n".join(
            latex(table, f"{name}. {CAPTIONS[name]}{extra.get(name, '')}")
            for name, table in self.tables.items()
        )

    def _csv(self) -> bytes:
        """One long table of numbers, whose first column says to which a row belongs."""
        of = self._of
        tables = {"table": of.table, "pairs": of.pairs, "by_case": of.by_case}
        tables["references"] = of.references.reset_index()
        parts = [
            each.convert_dtypes().assign(table=name) for name, each in tables.items() if len(each)
        ]
        whole = (
            pd.concat(parts).set_index("table").assign(conditions=self.conditions).astype(object)
        )
        cells = whole.map(lambda each: "" if pd.isna(each) else csv_cell(each))
        return cells.to_csv(lineterminator="\r\n").encode("utf-8-sig")

    def _pdf(self) -> bytes:
        from matplotlib.backends.backend_pdf import PdfPages

        from ...pictures.stills import house_style

        file = io.BytesIO()
        with house_style(), PdfPages(file, metadata={"CreationDate": None}) as pages:
            for each in (self._of.convergence(), self._of.profile()):
                words = textwrap.fill(self.conditions, round(19 * each.width))
                (figure := each.figure()).draw_without_rendering()
                figure.set_layout_engine("none")
                for legend in figure.legends:  # or it would follow the page's edge, onto the words
                    legend.set_bbox_to_anchor((0, 0, 1, 1), figure.transFigure)
                figure.text(0.005, -0.01, words, size=6.5, va="top")
                pages.savefig(figure, bbox_inches="tight", pad_inches=0.08)
        return file.getvalue()


def _pairs(pairs: pd.DataFrame, more: list[str]) -> pd.DataFrame:
    order = {name: number for number, name in enumerate(pairs.method.unique())}
    once = pairs[pairs.method.map(order) < pairs.other.map(order)]
    once = once.assign(
        effect=once.effect.map("{:.2f}".format), p=once.p.map(lambda p: f"{p:.2g}")
    ).set_index([*more, "method", "other"])
    named = {"Method": "Method", "other": "Against", "p": "p"}
    once = once.rename(columns=lambda name: named.get(name, name.title()))
    return once.rename_axis([named.get(name, str(name).title()) for name in once.index.names])


def _as_html(table: pd.DataFrame) -> str:
    return table.to_html(border=0).replace(' class="dataframe"', "", 1)


def _gap(share: float) -> str:
    return "–" if math.isnan(share) else percent(share, 1 + (0 < share < 0.01), math.ceil)


def _each_text(table: pd.DataFrame, change: Any) -> pd.DataFrame:
    return table.map(lambda each: change(str(each))).rename(index=lambda each: change(str(each)))


def _escaped(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|&$~#!])", r"\\\1", text)
