"""The long table and the verdicts, on made-up runs whose right answers are plain by hand."""

from dataclasses import replace
from functools import cache

import pandas as pd
import pytest

import camplace
from camplace.experiments import tables
from camplace.experiments.appendix import long_table, phase_two, verdicts
from camplace.experiments.appendix.trials import Trial
from camplace.plan import Milestone


@cache
def blank():
    return camplace.solve("sevit", method="greedy", grid=10)


def plan(method, cameras, coverage, seconds=20.0, bound=None, trace=(), **more):
    return replace(
        blank(),
        settings=replace(blank().settings, method=method, time_limit=20),
        cameras=blank().cameras[:1] * cameras,
        coverage=coverage,
        status="feasible",
        bound=bound,
        seconds=seconds,
        ended="time limit" if seconds >= 18 else "finished",
        trace=tuple(Milestone(when, cameras, cameras, share, None) for when, share in trace),
        **more,
    )


DONE = {"switch": 4, "end": 15}  # no solver meets its limit


def trial(
    site="sevit", seed=0, rate=0.95, *, two=0.94, bound=16, check=18, switch=18, at=8.0, end=20
):
    """Phase 1 finds its 18 cameras after 3 s, and the climb gains for 1 s after the `switch`."""
    one = plan("two-phase", 18, 0.95, switch, bound)
    steps = [(0.1, 0.8), (3, 0.85), (switch + 0.5, 0.9), (switch + 1, two), (switch + 1.5, two)]
    rising = [(0.1, 0.9), *([(at, two), (19, 0.99)] if at else [])]
    return Trial(
        site,
        rate,
        seed,
        two_phase=plan("two-phase", 18, two, switch + 2, trace=steps, stages=(one, one)),
        bip=plan("bip", 16, 0.96, end, 15),
        search=plan("search", 15, 0.951, 2, 15),
        bip_equal=plan("bip", 18, rising[-1][1], end, trace=rising),
        search_equal=plan("search", 18, 0.995, 2),
        search_coarse=plan("search", check, 0.95, 2, 15),
        machine="a_machine & 100%",
    )


def test_the_figures_of_a_trial():
    row = trial().figures()
    assert row["coverage_ratio"] == pytest.approx(94 / 96)
    assert row["equal_coverage_ratio"] == pytest.approx(94 / 99)
    assert (row["two_phase_useful_seconds"], row["equal_time_ratio"]) == (4, 0.5)
    assert (row["phase_one_gap"], row["bip_gap"]) == (2 / 18, 1 / 16)


@pytest.mark.parametrize(
    ("claim", "change", "finding"),
    [
        ("coverage", DONE, ("holds", "97.9 %")),
        ("coverage", DONE | {"two": 0.93}, ("fails", "96.8 %")),
        ("coverage", {"two": 0.93, "switch": 4}, ("undecided", "96.8 %")),
        ("coverage", {"two": 0.93, "end": 15}, ("undecided", "96.8 %")),
        ("equal", DONE, ("fails", "94.9 %")),
        ("equal", DONE | {"two": 0.98}, ("holds", "98.9 %")),
        ("equal", {}, ("undecided", "94.9 %")),
        ("whole time", {}, ("undecided", "time limit")),
        ("whole time", {"switch": 4}, ("holds", "< 0.30 ×")),
        ("whole time", {"switch": 14}, ("undecided", "< 0.80 ×")),
        ("time", DONE, ("holds", "0.50 ×")),
        ("time", DONE | {"at": 0.2}, ("fails", "20.0 ×")),
        ("time", {"at": 0.2}, ("undecided", "time limit")),
        ("time", {"at": None, "switch": 4}, ("holds", "< 0.20 ×")),
        ("optimal", {}, ("undecided", "18 cameras, no proof")),
        ("optimal", {"bound": 18}, ("holds", "18 cameras, proved")),
        ("optimal", {"check": 17}, ("undecided", "stopped at 18 cameras, where 17 do")),
    ],
)
def test_each_verdict_follows_the_results(claim, change, finding):
    assert verdicts.findings([trial(**change)], claim) == {"Sevit": finding}


def test_a_bip_that_gave_up_early_decides_nothing():
    slow = trial(at=None, switch=4)
    slow = replace(slow, bip_equal=replace(slow.bip_equal, seconds=5.0))
    assert verdicts.findings([slow], "time") == {"Sevit": ("undecided", "< 0.80 ×")}


def test_verdicts_count_sites_and_notice_the_rate():
    found = [trial(**DONE), trial("busan", two=0.9, **DONE), trial("incheon", **DONE)]
    assert verdicts.verdict(found, "coverage") == "holds on 2 of 3 sites, fails on 1"
    lines = verdicts.movement([trial(), trial(rate=0.9, bound=18)]).splitlines()
    assert ["On Sevit" in line for line in lines] == [False] * 4 + [True]
    assert lines[-1].endswith("holds at a rate of 90 %, is undecided at a rate of 95 %.")


def test_the_table_shows_spread_marks_and_what_is_lacking():
    found = [trial(seed=seed, two=two) for seed, two in enumerate((0.93, 0.95999, 0.94))]
    table = long_table.table([*found, trial("busan", switch=3)])
    assert list(table.loc["Two-phase", "Coverage (%)"]) == ["94.00 (93.00–95.99) †", "94.00"]
    assert list(table.loc["Two-phase", "Coverage, published (%)"]) == ["94.72", "not available"]
    assert list(table.loc["Two-phase / BIP", "Time (%)"]) == ["none: time limit †", "< 25.0 †"]
    numbers = long_table.numbers(found).iloc[0]
    assert (numbers.two_phase_coverage, numbers.two_phase_coverage_min) == (0.94, 0.93)
    assert (numbers.seeds, numbers.published_bip_ms) == (3, 31724)


def test_markdown_and_latex_hold_every_cell():
    found = [trial(), trial("busan")]
    table = long_table.table(found)
    assert [line.count("|") for line in tables.markdown(table).splitlines()] == [5] * (
        len(table) + 2
    )
    latex = tables.latex(table, long_table.caption(found))
    assert latex.isascii() and r"a\_machine \& 100\%" in latex
    rows = [line for line in latex.splitlines() if line.endswith(r"\\")]
    assert [row.count("&") for row in rows] == [3] * (len(table) + 1)
    assert latex.count("%") - latex.count(r"\%") == 2  # the two comments


def test_better_means_that_the_ranges_over_seeds_do_not_overlap():
    shares = {"climb": [90, 92, 80, 82], "up": [93, 95, 81, 85], "down": [80, 82, 70, 72]}
    table = pd.DataFrame(
        {"method": method, "site": site, "coverage": value / 100}
        for method, values in shares.items()
        for site, value in zip("aabb", values, strict=True)
    )
    found = phase_two.against(table, "method", "climb")
    assert found.reset_index().to_numpy().tolist() == [["up", 2.5, 1, 0, 2], ["down", -10, 0, 2, 2]]
