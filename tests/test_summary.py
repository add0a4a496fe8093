"""The summary says plainly how good a plan is, and never flatters it."""

from dataclasses import replace

import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from oracle import field
from sample_plans import AWKWARD, awkward, two_thirds, yard

import camplace
from camplace import Camera, Feature
from camplace.settings import Settings
from camplace.summary import bound_words, coverage_words, status_words, summary
from camplace.support.words import percent


@pytest.fixture(scope="module")
def claiming():
    """A two-camera plan with the given claims."""
    plan = two_thirds()

    def make(status, coverage=0.96, bound=None, **settings):
        return replace(
            plan, status=status, coverage=coverage, bound=bound, settings=Settings(**settings)
        )

    return make


def test_each_status_has_its_own_words(claiming):
    assert status_words(claiming("optimal", bound=2)).startswith("proved optimal")
    assert "within a proved gap of 50.0 %" in status_words(claiming("feasible", bound=1))
    assert status_words(claiming("feasible")) == "goal met, not proved optimal"
    assert status_words(claiming("short", 0.949999)) == "short of the goal: 94.99 % against 95 %"


@pytest.mark.parametrize(("status", "bound"), [("optimal", 2), ("feasible", 1)])
def test_a_proof_is_said_to_hold_for_this_grid(claiming, status, bound):
    plan = claiming(status, bound=bound)
    assert "this grid's candidates" in status_words(plan)
    assert "this grid's candidate" in bound_words(plan)
    assert f"fewer than {bound} camera" in bound_words(plan)


def test_a_gap_and_an_upper_bound_are_rounded_up(claiming):
    plan = claiming("feasible", coverage=0.9, bound=0.900001, cameras=2)
    assert "gap of 0.1 %" in status_words(plan)
    assert bound_words(plan).endswith("more than 90.01 %")


def test_an_area_goal_is_judged_on_the_area(claiming):
    assert "66.66 % against 95 %" in status_words(claiming("short", 0.99, area=True))


@given(st.integers(1, 10**6), st.sampled_from([-1e-3, -1e-5, -1e-8, 0, 1e-8, 1e-5]))
def test_a_figure_is_shown_on_its_true_side_of_the_goal(claiming, millionths, offset):
    goal = millionths / 10**6
    share = min(max(goal + offset, 0), 1)
    plan = replace(claiming("short"), settings=Settings(coverage=goal))
    shown = float(coverage_words(plan, share).removesuffix(" %"))
    assert (shown >= millionths / 10**4) == (share >= goal)
    assert share * 100 - 0.01 <= shown <= share * 100 + 1e-9


def test_percentages_are_rounded_down_but_not_by_float_noise():
    assert [percent(share) for share in (0.999999, 0.29, 1)] == ["99.99 %", "29.00 %", "100.00 %"]


@pytest.mark.parametrize(
    ("area", "words"), [(False, "bay: 100.00 % on the grid"), (True, "bay: 70.10 % of its area")]
)
def test_a_zones_share_says_how_it_was_measured(area, words):
    """The view ends 7 · tan 83° = 57.01 m ahead, past the zone's one cell's centre."""
    bay = Feature(shapely.box(50, 10, 60, 20), "target", "bay", weight=2)
    door = Feature(shapely.Point(30, 15), "target", "door", weight=2)
    plan = camplace.evaluate(field(100, 30, bay, door), [Camera(0, 15, 0, 3)], grid=10, area=area)
    assert words in summary(plan) and "door: 100.00 % on the grid" in summary(plan)


def test_cost_zones_and_notes_appear_only_when_there_are_any():
    bare, full = summary(two_thirds()), summary(replace(awkward(), notes=("Mind\x1b[2J it.",)))
    assert "66.66 % on 30 × 10 cells of 2 m" in bare
    assert not any(label in bare for label in ("Cost", "Zones", "Note", "Bound"))
    for words in ("1,250.50", "1 new, 1 installed", f"{AWKWARD}: 100.00 %", "Mind [2J it."):
        assert words in full


def test_a_short_plan_with_its_coverage_says_which_rule_it_breaks():
    def words(*features):
        return status_words(two_thirds(yard(*features), coverage=0.5))

    closed = Feature(shapely.box(0, 0, 15, 20), "backdrop", most_cameras=0)
    near, far = (Feature(shapely.box(x, 2, x + 6, 8), "target", required=True) for x in (2, 50))
    assert words(closed) == words(closed, near) == "short of the goal: it passes a limit"
    assert words(far) == "short of the goal: it misses a zone that must be seen"
