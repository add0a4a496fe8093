"""The paper's point in words: two-phase against the direct BIP, ours and as published."""

from camplace.experiments.published import published_for
from camplace.plan import Plan
from camplace.site import Site
from camplace.support.words import counted

from ..maps.figures import figures
from ..state.bundled import builtin_name
from ..widgets import safe

CUT_SHORT = {
    "time limit": "cut short by the time limit",
    "stopped": "stopped early",
    "solver failed": "ended by a failure of the solver",
}
_FLAT_ONLY = (
    "The paper studied flat ground only. These are its two methods on the terrain, with a pinhole "
    "in place of its trapezoid."
)


def ending(plan: Plan, timed: bool = True) -> str:
    """How a picture's solve ended. Without `timed`, how the one that it starts from did."""
    if plan.ended == "running":
        return "Still running…"
    if cut := CUT_SHORT.get(plan.ended):
        return f"{cut.capitalize()}, at {plan.seconds:.1f} s" if timed else f"Phase 1 was {cut}"
    if not timed:
        return "The cameras of (a), moved to the nearest cells"
    return f"{'Proved optimal' if plan.status == 'optimal' else 'Finished'} in {plan.seconds:.2f} s"


def ours_html(two_phase: Plan | None, bip: Plan | None) -> str:
    """Each plan is None until its solve has ended."""
    shown = figures(two_phase), figures(bip)
    labels = {"cameras": "Cameras", "coverage": "Coverage", "time": "Time"}
    table = _table("ours", {label: [each[key] for each in shown] for key, label in labels.items()})
    if two_phase is None or bip is None:
        return table
    return f'{table}<p data-figure="verdict">{safe(verdict(two_phase, bip))}</p>'


def verdict(two_phase: Plan, bip: Plan) -> str:
    """One sentence that compares (c) with (d), by the paper's two ratios."""
    if not (bip.coverage and bip.seconds):
        return "The direct BIP (d) sees nothing, so there is nothing to compare."
    plans = {"(c)": two_phase, "(d)": bip}
    cuts = [f"{key} was {CUT_SHORT[p.ended]}" for key, p in plans.items() if p.ended in CUT_SHORT]
    if len(cuts) == 2 and two_phase.ended == bip.ended:
        cuts = [f"both were {CUT_SHORT[bip.ended]}"]
    return (
        f"Two-phase (c) reaches {100 * two_phase.coverage / bip.coverage:.1f} % of the coverage of "
        f"the direct BIP (d) in {100 * two_phase.seconds / bip.seconds:.0f} % of its time, with "
        f"{counted(len(two_phase.cameras), 'camera')} against {len(bip.cameras)}"
        + (f", but {' and '.join(cuts)}." if cuts else ".")
    )


def published_html(site: Site) -> str:
    if site.terrain:
        return f'<p class="hint">{_FLAT_ONLY}</p>'
    if (name := builtin_name(site)) is None:
        return '<p class="hint">The paper did not study this site.</p>'
    row = published_for(name).dropna()
    if "bip_ms" not in row:
        return '<p class="hint">Our copy of the paper gives no figures for this site.</p>'
    methods = ("two_phase", "bip")
    rows = {
        "Coverage": [f"{row[f'{each}_coverage_percent']:.2f} %" for each in methods],
        "Time": [f"{row[f'{each}_ms'] / 1000:.3f} s" for each in methods],
    }
    return (
        f'{_table("published", rows)}<p class="hint">That is {row.coverage_ratio_percent:g} % of '
        f"the coverage in {row.time_ratio_percent:g} % of the time, on grids of {row.coarse:g} and "
        f"{row.fine:g}, with the authors' own map, solver and computer.</p>"
    )


def _table(name: str, rows: dict[str, list[str]]) -> str:
    cell = '<td style="text-align:right;padding-block:2px">{}</td>'
    body = "".join(
        f'<tr><th style="padding:2px 0">{label}</th>{"".join(map(cell.format, values))}</tr>'
        for label, values in rows.items()
    )
    head = '<tr><td></td><th>Two-phase</th><th style="text-align:right">Direct BIP</th></tr>'
    return f'<table class="compare" style="margin-top:0" data-table="{name}">{head}{body}</table>'
