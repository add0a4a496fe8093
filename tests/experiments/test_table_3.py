"""The runs that come with camplace: that this install gets the same, and what they show.

`.ci/run` repeats the comparisons under another HiGHS, and `make test-all` on all 30 shifts.
"""

import pandas as pd
import pytest

from camplace.experiments import reproduction, shipped
from camplace.experiments.appendix import grids, phase_two
from camplace.experiments.appendix import trials as wide
from camplace.experiments.lab import FULL, Lab
from camplace.experiments.store import Store
from camplace.readers import CLOSE_SITES

SEVIT, GANGJEONG, INCHEON, BUSAN = CLOSE_SITES


@pytest.fixture
def lab(monkeypatch, tmp_path):
    """It has the shipped runs, and cannot do any other: its store would be inside a file."""
    (tmp_path / "file").touch()
    monkeypatch.delenv("CAMPLACE_QUICK", raising=False)
    monkeypatch.setenv("CAMPLACE_STORE", str(tmp_path / "file/runs"))
    return shipped.open_lab()


@pytest.fixture
def runs(lab):
    return reproduction.compare(lab=lab, tie_break=0)


def untimed(runs):
    timed = runs.filter(regex="seconds|time_ratio|machine").columns
    return runs.drop(columns=timed).reset_index(drop=True)


@pytest.mark.parametrize(
    ("sites", "shifts", "solver"),
    [
        pytest.param(CLOSE_SITES, 1, "HIGHS", id="HIGHS"),
        pytest.param([GANGJEONG, BUSAN], 2, "SCIP", id="SCIP"),
        pytest.param([SEVIT, INCHEON], 2, "SCIP", id="SCIP-large", marks=pytest.mark.slow),
        pytest.param(CLOSE_SITES, 30, "HIGHS", id="all", marks=pytest.mark.all_shifts),
    ],
)
def test_any_solver_gives_the_shipped_table_but_for_its_times(
    runs, tmp_path, sites, shifts, solver
):
    afresh = Lab(store=Store(tmp_path), progress=False)
    ours = untimed(reproduction.compare(sites, shifts, lab=afresh, tie_break=0, solver=solver))
    theirs = untimed(runs[runs.site.isin(sites) & (runs["shift"] < shifts)])
    areas = list(ours.filter(like="area_coverage"))  # these carry the rounding of polygons
    assert ours.drop(columns=areas).equals(theirs.drop(columns=areas))
    pd.testing.assert_frame_equal(ours[areas], theirs[areas], rtol=1e-8)


def test_every_run_of_every_study_is_shipped_and_no_other(lab, runs):
    reproduction.other_assumptions(lab, tie_break=0)
    for study in (wide.trials_by_rate, grids.resolution, grids.true_area, grids.balance):
        study(lab)
    for study in (phase_two.race, phase_two.equal_trials, phase_two.starts):
        study(lab=lab)
    for study in (reproduction.true_optimum, reproduction.finer_grids):
        study(lab=lab)
    wide.finest(wide.trials("sevit", lab)[0], lab)
    assert lab.budget == FULL and set(lab.asked) == set(shipped.records())


def test_other_requests_are_not_answered_from_the_shipped_runs(lab):
    for other in ({}, {"tie_break": 1}, {"tie_break": 0, "coverage": 0.94}):
        with pytest.raises(ValueError, match="cannot store runs"):
            reproduction.compare(BUSAN, 1, lab=lab, **other)
    with pytest.raises(ValueError, match="cannot store runs"):
        reproduction.compare(BUSAN, 1, lab=shipped.open_lab(redo=True), tie_break=0)


def test_a_fresh_run_that_differs_from_the_shipped_one_is_called_out(lab, monkeypatch):
    reproduction.compare(GANGJEONG, 1, lab=lab, tie_break=0)
    assert shipped.origin(lab).text.count("| yes |") == 2
    monkeypatch.setitem(shipped.records()[next(iter(lab.asked))]["row"], "cameras", 99)
    assert shipped.origin(lab).text.count("no: this install differs") == 1


def test_the_direct_bips_coverage_lies_in_the_interval_that_is_given_for_it(runs):
    assert ((runs.rate <= runs.bip_coverage) & (runs.bip_coverage <= runs.bip_most_coverage)).all()
    reach = (runs[runs.site == SEVIT].bip_most_coverage >= 0.9623).sum()
    assert f"96.23 % lies in that interval on {reach} of 30" in reproduction.caption(runs)


def test_the_claim_on_coverage_holds_but_on_busan_with_deep_quays(lab, runs):
    assert list(reproduction.findings(runs).Coverage) == ["holds"] * 3 + ["does not hold"]
    others = reproduction.other_assumptions(lab, tie_break=0)
    shallow = others[(others.site == BUSAN) & (others.depth == 20)]
    assert len(shallow) == 10
    assert shallow.coverage_ratio.median() > 0.975 and shallow.extra_cameras.median() >= 3


@pytest.mark.parametrize(
    ("site", "cameras", "percents"),
    [
        (SEVIT, [8, 8], [94, 95, 94, 94]),
        (GANGJEONG, [12, 11], [94, 98, 95, 93]),
        (INCHEON, [29, 26], [95, 98, 94, 90]),
        (BUSAN, [36, 36], [74, 90, 86, 89]),
    ],
)
def test_the_medians_are_those_that_the_notebooks_discuss(runs, site, cameras, percents):
    median = runs[runs.site == site].median(numeric_only=True)
    assert [median.two_phase_cameras, median.bip_cameras] == cameras
    shares = ("start", "two_phase", "two_phase_area", "bip_area")
    assert [round(100 * median[f"{each}_coverage"]) for each in shares] == percents
