"""Every study, from its runs to files for a paper."""

import math
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from ..paper import Grid, climb, direct, two_phase
from ..pictures.stills import Still
from ..plan import Plan
from ..readers import CLOSE_SITES
from ..solving import evaluate
from ..support.files import write_whole
from . import reproduction, shipped
from .appendix import charts, grids, long_table, phase_two, trials, verdicts, views
from .lab import FULL, Lab
from .published import published_for
from .reproduction.figures import finest_plan
from .reproduction.shifts import TIE_BREAK
from .reproduction.table_3 import numbers
from .sweeps.fingerprint import code_version
from .tables import latex, markdown

DPI = 300
Results = Iterator[tuple[str, str | bytes | Still]]  # a name, and a file's content or a figure


def reproduce(folder: Path, lab: Lab) -> Iterator[Path]:
    """Write the files, Table 3 first, and yield each as it is written."""
    for name, content in _results(lab):
        if isinstance(content, str | bytes):
            yield write_whole(folder / name, content)
        else:
            yield content.save(folder / f"{name}.pdf")
            yield content.save(folder / f"{name}.png", DPI)


def _results(lab: Lab) -> Results:
    warning = "" if lab.budget == FULL else "A trial run with small budgets: not for citing. "
    runs = reproduction.compare(shifts=lab.budget.shifts, lab=lab, tie_break=TIE_BREAK)
    yield from _table_3(runs, reproduction.true_optimum(lab=lab), warning)
    yield from _close_reading(lab)
    yield from _wide_reading(lab, runs, warning)
    yield from _studies(lab)
    yield shipped.FILE, shipped.pack(lab, code_version())


def _table_3(runs: pd.DataFrame, optimum: pd.DataFrame, warning: str) -> Results:
    shown, note = reproduction.table(runs), reproduction.optimum_note(optimum)
    caption = f"{warning}{reproduction.caption(runs)} {note}"
    yield "table3.md", f"{markdown(shown)}\n{caption}\n\n{reproduction.claims(runs)}\n"
    yield "table3.tex", latex(shown, caption)
    yield "shifts.csv", runs.to_csv(index=False)
    yield "published", reproduction.published_chart(runs)


def _close_reading(lab: Lab) -> Results:
    """The paper's figures, on grids that are not shifted, and the other assumptions."""
    for name in CLOSE_SITES:
        row, finest = published_for(name), None
        two = two_phase(name, row.coarse, row.fine, tie_break=TIE_BREAK)
        plans = reproduction.four_plans(name, two, direct(name, row.fine, tie_break=TIE_BREAK))
        if not math.isnan(row.finest):
            cameras = climb(Grid(name, row.finest), two.stages[1].cameras).cameras
            finest = evaluate(name, cameras, grid=row.finest)
        yield from _numbered(name, plans, finest)
    others = reproduction.other_assumptions(lab, tie_break=TIE_BREAK)
    yield "assumptions.csv", others.to_csv(index=False)
    shown = markdown(reproduction.assumptions_table(others))
    yield "assumptions.md", f"{shown}\n{reproduction.movement(others)}\n"
    yield "assumptions", reproduction.assumptions_chart(others)


def _wide_reading(lab: Lab, close: pd.DataFrame, warning: str) -> Results:
    found = trials.trials(lab=lab)
    shown, caption = long_table.table(found), warning + long_table.caption(found)
    wide = long_table.numbers(found)
    untimed = dict.fromkeys(wide.filter(like="_timed"), False)
    proved = numbers(close.assign(phase_one_gap=0.0, bip_gap=0.0, **untimed))
    yield "table3.csv", pd.concat([wide, proved])[wide.columns].to_csv(index=False)
    yield "long-table.md", f"{markdown(shown)}\n{caption}\n"
    yield "long-table.tex", latex(shown, caption)
    for trial in found:
        if trial.seed == 0:
            has_finest = not math.isnan(published_for(trial.site).finest)
            finest = trials.finest(trial, lab) if has_finest else None
            yield from _numbered(trial.site, views.four_plans(trial), finest)
    yield "anytime", charts.anytime(found)

    by_rate = trials.trials_by_rate(lab)
    every = {(trial.site, trial.rate, trial.seed): trial for trial in found + by_rate}
    tables = [markdown(each) for each in (verdicts.table(found), verdicts.by_rate(by_rate))]
    yield "trials.csv", trials.figures(every.values()).to_csv(index=False)
    yield "verdicts.md", "\n".join([*tables, verdicts.rules(), "", caption, ""])
    yield "rates", charts.rates(by_rate)


def _studies(lab: Lab) -> Results:
    resolution, balance = grids.resolution(lab), grids.balance(lab)
    race, starts = phase_two.race(lab=lab), phase_two.starts(lab)
    for name, table, chart in (
        ("resolution", resolution, charts.resolution(resolution, grids.true_area(lab))),
        ("balance", balance, charts.balance(balance)),
        ("methods", race, charts.seeds(race, "method", "Phase 2 by other methods")),
        ("starts", starts, charts.seeds(starts, "start", "Phase 2 from other starts")),
    ):
        yield f"{name}.csv", table.to_csv(index=False)
        yield name, chart
    yield "finer.csv", reproduction.finer_grids(lab).to_csv(index=False)
    yield "equal-trials.csv", phase_two.equal_trials(lab).to_csv(index=False)


def _numbered(site: str, plans: Still, finest: Plan | None) -> Results:
    """A site's pictures, numbered as the paper's figures that they mirror."""
    row = published_for(site)
    yield f"figure{row.figure_site:02}-{site}-grids", reproduction.site_and_grids(site)
    yield f"figure{row.figure_plans:02}-{site}-plans", plans
    if finest is not None:
        yield f"figure{row.figure_finest:02.0f}-{site}-finest", finest_plan(finest)
