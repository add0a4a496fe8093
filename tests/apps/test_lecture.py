"""What a lecturer needs of the dashboard: the tour, the paper's figures, and sliders that teach."""

import re
from dataclasses import replace

import pytest

import camplace
from benchmarks.dashboard_driver import until
from camplace.apps.controls.useful import MARKED, track, useful_range
from camplace.apps.maps.figures import figures, status_html
from camplace.apps.state.solver import Request, State
from camplace.apps.tabs.paper_figures import ending, published_html, verdict
from camplace.experiments.published import published_for
from camplace.settings import Settings
from camplace.sight.poses import Poses
from tests.apps.browsing import COURT, GREEDY, choose, chosen, click, greedy, opening, query, shows

ISLANDS = "sevit-islands"


def title(visitor, slider):
    return visitor.wait(f".{slider} .bk-slider-title").inner_text()


def marked(visitor, slider):
    """The share of a slider's track that its green bar takes."""
    share = "(bar) => parseFloat(getComputedStyle(bar, '::after').width) / bar.clientWidth"
    return visitor.wait(f".{slider} .noUi-target").evaluate(share)


def test_it_opens_with_the_citation_and_the_peoples_controls_in_view(visit):
    visitor = visit()
    assert "10.1155/2016/4801784" in visitor.wait(".tour p").inner_text()
    for name in ("task", "target_height", "steepest", "walls_only", "ceiling"):
        box = visitor.wait(f".{name}").bounding_box()
        assert box["y"] + box["height"] < 768, name
    visitor.press("Close", ".tour")
    visitor.press("About, and a tour")
    visitor.wait("text=Take the tour")


def test_the_tour_moves_the_controls_and_gives_the_visitors_work_back(visit):
    own = greedy(COURT, coverage=0.8, hfov=70, pan_step=30)
    visitor = opening(visit, own)
    until(lambda: query(visitor).get("hfov") == "70")
    before = query(visitor)
    visitor.press("About, and a tour")
    visitor.press("Take the tour")
    until(lambda: visitor.figure("cameras") == "1" and chosen(visitor, "site") == "Sevit Island")
    visitor.press("Next")
    until(lambda: title(visitor, "grid") == "Fine grid: 40 cells of 10 m")
    visitor.press("Next")
    visitor.wait("text=/(Proved optimal|Cut short).* s/")
    visitor.press("Next")
    visitor.wait("text=the dashed one is where it came from")  # the replay plays by itself
    visitor.press("Next")
    visitor.wait("[data-figure=verdict]")
    visitor.press("Next")
    until(lambda: title(visitor, "grid").startswith("Fine grid: 30 cells"))
    visitor.wait(".tile[title*='on the grid or off it']")
    visitor.page.get_by_role("checkbox", name="Show the prices").check()
    visitor.wait(".legend >> text=× the mean")
    assert query(visitor) == before  # so a reload would bring the visitor's work, not the tour's
    visitor.press("End the tour")
    shows(visitor, own)
    until(lambda: query(visitor) | {"view": "files"} == before)


def test_the_papers_tab_sets_our_figures_apart_and_shows_where_a_camera_came_from(visit):
    visitor = visit(
        f"site={ISLANDS}&view=paper&method=two-phase&time_limit=600&grid=40&coarse=30", None
    )
    plan = camplace.solve(ISLANDS, method="two-phase", grid=40, coarse=30, time_limit=600)
    assert f"with {len(plan.cameras)} cameras against" in visitor.figure("verdict")
    ours, theirs = (visitor.wait(f"[data-table={n}]").inner_text() for n in ("ours", "published"))
    assert figures(plan)["coverage"] in ours
    assert len(re.findall(r"\d s", ours)) == 2
    assert f"{published_for(ISLANDS).bip_ms / 1000:g} s" in theirs

    visitor.wait(".player .first").click()
    visitor.wait("text=The start: phase 1's cameras")
    visitor.wait(".player .next").click()
    move = plan.moves[0]
    before = plan.stages[1].cameras[move.index]
    until(lambda: visitor.data("paper c move text", "text") == [(str(move.index + 1),)])
    places = [(each.x, each.y) for each in (before, move.camera)]
    assert visitor.data("paper c move point", "x", "y") == places


def test_two_phase_names_its_phase_and_counts_and_a_cut_picture_says_so(visit):
    visitor = visit("site=busan&method=two-phase&time_limit=600&coarse=100&grid=100", "busy")
    assert visitor.figure("status").startswith("Phase 1 of 2")
    clock = visitor.wait(".status running-clock")
    until(
        lambda: clock.evaluate(
            "(clock) => parseInt(clock.innerText) > clock.getAttribute('seconds')"
        )
    )
    visitor.page.close()

    visitor = visit("site=busan&method=two-phase&time_limit=0.5&view=paper", None)
    assert visitor.figure("verdict").endswith("both were cut short by the time limit.")
    cut = visitor.page.locator("[data-ending]").filter(has_text="cut short by the time limit")
    until(lambda: cut.count() == 4)


def test_a_lens_moves_the_optics_and_the_useful_range(visit):
    visitor = visit(f"site={ISLANDS}&{GREEDY}&tilt_step=8")
    until(lambda: 0.05 < marked(visitor, "tilt_step") < 0.15)
    choose(visitor, "lens", "Tilt matters: 80° × 55°, 60 m")
    shows(visitor, greedy(ISLANDS, vfov=55, tilt_step=8))
    until(lambda: marked(visitor, "tilt_step") > 0.95)
    visitor.press("Optics, time and seed")
    visitor.slide("range", 1)
    until(lambda: chosen(visitor, "lens") == "Your own")
    shows(visitor, greedy(ISLANDS, vfov=55, tilt_step=8, range=61))

    assert title(visitor, "grid") == "Fine grid: 60 cells of 6.67 m"
    choose(visitor, "site", "Busan Dongmyeong Dock")  # the same number of cells, but larger
    until(lambda: title(visitor, "grid") == "Fine grid: 60 cells of 16.7 m")


def test_any_slider_is_plotted_and_a_click_loads_its_plan(visit):
    visitor = visit(f"site={ISLANDS}&{GREEDY}&grid=30&view=curve")
    choose(visitor, "plotted", "Height")
    visitor.wait("[data-curve=done]:has-text('Method: Greedy')")
    counts = dict(visitor.data("curve cameras dots", "x", "y"))
    assert (min(counts), max(counts)) == useful_range("height", {})
    plans = {height: greedy(ISLANDS, grid=30, height=height) for height in counts}
    assert counts == {height: len(plan.cameras) for height, plan in plans.items()}
    areas = {height: 100 * plan.area_coverage for height, plan in plans.items()}
    assert dict(visitor.data("curve area", "x", "y")) == pytest.approx(areas)
    assert dict(visitor.data("curve time dots", "x", "y")).keys() == counts.keys()
    height = sorted(counts)[3]
    click(visitor, (height, counts[height]), "curve cameras")
    shows(visitor, plans[height])
    until(lambda: query(visitor).get("height") == f"{height:g}")


@pytest.mark.parametrize("name", MARKED)
@pytest.mark.parametrize("settings", [{}, {"vfov": 70, "target_height": (1.6,)}, {"vfov": 89}])
def test_the_useful_range_is_that_of_the_poses(name, settings):
    def tilts(value):
        return {each.tilt for each in Poses(Settings(**settings | {name: value})).mountings}

    useful = [value for value in track(name) if len(tilts(value)) > (name == "tilt_step")]
    assert useful_range(name, settings) == ((useful[0], useful[-1]) if useful else None)


def test_a_weak_bound_is_no_headline_and_a_running_two_phase_is_not_short():
    plan = greedy(ISLANDS)

    def status(plan):
        return status_html(State(Request(plan.site, {}), plan=plan))

    weak, close = replace(plan, bound=2), replace(plan, bound=len(plan.cameras) - 1)
    assert figures(weak)["bound"] == figures(weak)["gap"] == "–"
    assert "proved gap" not in status(weak)
    assert "≥ 2, is too weak" in status(weak)
    assert figures(close)["bound"] == f"≥ {len(plan.cameras) - 1}"
    assert "proved gap" in status(close)

    short = replace(plan, settings=Settings(method="two-phase"), status="short", coverage=0.9)
    assert "Short of the goal" in status(short)
    climbing = status(replace(short, ended="running", stages=(plan, plan)))
    assert "Phase 2 of 2" in climbing
    assert "short" not in climbing.lower()


def test_the_verdict_has_the_papers_ratios_and_no_figure_is_published_for_other_sites():
    plan = greedy(ISLANDS)
    quick, slow = replace(plan, coverage=0.72, seconds=1), replace(plan, coverage=0.9, seconds=4)
    assert re.search(r"80\.0 % of the coverage.* 25 % of its time", verdict(quick, slow))
    assert ending(replace(slow, ended="time limit")) == "Cut short by the time limit, at 4.0 s"
    for site in (camplace.load_site("busan-quays"), COURT):
        assert not re.search(r"\d", published_html(site))
