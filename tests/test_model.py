"""`formulate`: a user's constraints and objectives, against brute force."""

import itertools
import json
from dataclasses import replace

import cvxpy as cp
import numpy as np
import pytest
import shapely
from oracle import TinyCase, field, sees

import camplace
from camplace import Answer, Camera, Feature, InputError, Site, UnreachableError
from camplace.covering import mip_process

slow = pytest.mark.slow
POLE = 2.5
SUBSETS = np.array(list(itertools.product((0, 1), repeat=12)))


@pytest.fixture(scope="module")
def model():
    return camplace.formulate(field(60, 40), grid=6, tilt_step=30, iterations=2)


@pytest.fixture(scope="module")
def capped(model):
    west = model.within(shapely.box(0, 0, 50, 40))
    return model.solve({"<b>east</b> only": [model.x[west] == 0]}, cp.Minimize(model.cost + 7))


def some(quick, count):
    return [pytest.param(seed, marks=[slow] * (seed not in quick)) for seed in range(count)]


@pytest.mark.parametrize("seed", some({3}, 16))
def test_a_cap_gives_the_optimum_of_brute_force_or_names_what_is_at_fault(seed):
    case = TinyCase(seed)
    model = camplace.formulate(case.site, **case.settings, iterations=1)
    first, second = (model.x[model.within(shapely.Point(each))].sum() for each in case.mounts[:2])
    counts, alone = case.subsets.sum(axis=2), case.best
    case.allow_only((counts[:, 0] == 0) & (counts[:, 1] >= 2))
    rules = {"none": first == 0, "two": second >= 2}
    if case.best is None:
        with pytest.raises(UnreachableError, match=r"^The goal" if alone is None else r"^The add"):
            model.solve(rules)
        return
    plan = model.solve(rules)
    assert plan.status == "optimal" and case.value(plan) == pytest.approx(case.best)
    assert (model.cost.value, model.coverage.value) == pytest.approx((plan.cost, plan.coverage))


def brute_force(model, settings):
    """The cost and the targets seen of each subset of twelve candidates."""
    table, views = model.candidates, model.targets.views.to_numpy()
    cameras = [Camera(row.x, row.y, row.pan, row.tilt) for row in table.itertuples()]
    xy, gap = model.targets[["x", "y"]].to_numpy(), settings.get("separation", 0.1)
    rows = np.array([[sees(camera, *point) for point in xy] for camera in cameras])
    old = sum(np.array([sees(c, *point) for point in xy]) for c in settings.get("installed", []))
    seen = (SUBSETS @ rows > 0) + old >= views
    for one, other in itertools.combinations(range(12), 2):
        if np.hypot(cameras[one].x - cameras[other].x, cameras[one].y - cameras[other].y) > gap:
            seen |= np.outer(SUBSETS[:, one] & SUBSETS[:, other], rows[one] & rows[other]) > 0
    poles = SUBSETS.reshape(-1, 3, 4).any(axis=2).sum(axis=1)
    return SUBSETS.sum(axis=1) + POLE * poles, seen


@pytest.mark.parametrize(
    "settings",
    [
        {"cameras": 4, "installed": [Camera(2, 20, 0, 1)]},
        pytest.param({"coverage": 0.3, "separation": 15}, marks=slow),
        pytest.param({"coverage": 0.3, "solver": "SCIPY"}, marks=slow),
        {"budget": 9, "literal": True},
    ],
    ids=["installed", "separation", "scipy", "literal"],
)
def test_y_and_cost_keep_their_meaning_when_the_objective_would_bend_them(settings):
    mounts = shapely.MultiPoint([(20, 12), (30, 17), (42, 28)])
    twice = Feature(shapely.box(15, 5, 50, 35), "target", views=2)
    posts = Feature(mounts, "mount", price=POLE)
    site = Site((Feature(shapely.box(0, 0, 60, 40), "target"), twice, posts), (0, 0, 60, 40))
    model = camplace.formulate(site, grid=9, pan_step=90, tilt_step=30, method="greedy", **settings)
    cost, seen = brute_force(model, settings)
    allowed = (seen.mean(axis=1) >= settings.get("coverage", 0)) & (SUBSETS.sum(axis=1) >= 3)
    allowed &= SUBSETS.sum(axis=1) <= settings.get("cameras", 12)
    allowed &= cost <= settings.get("budget", np.inf)
    objective = cp.Maximize(0.02 * model.cost - model.coverage - 3)
    plan = model.solve([model.x.sum() >= 3], objective)
    best = (0.02 * cost - seen.mean(axis=1) - 3)[allowed].max()
    assert (plan.status, plan.bound) == ("optimal", None)
    assert plan.objective == ("maximize", pytest.approx(best), pytest.approx(best))
    assert 0.02 * plan.cost - plan.coverage - 3 == pytest.approx(best)


@pytest.mark.parametrize(
    "solver", ["HIGHS", *(pytest.param(each, marks=slow) for each in ("SCIP", "GUROBI", "CPLEX"))]
)
def test_a_users_variables_have_their_values_in_each_plan(solver):
    if solver not in cp.installed_solvers():
        pytest.skip(f"{solver} is not installed")
    heard = []

    def progress(plan):
        heard.append((plan.objective.value, 1e-9 * (east.value + 2 * count.value[0, 1])))

    how = {"grid": 6, "tilt_step": 30, "iterations": 1, "progress": progress, "solver": solver}
    model = camplace.formulate(field(60, 40), **how)
    east, count = cp.Variable(nonneg=True), cp.Variable((2, 2), integer=True, bounds=[0, 99])
    rules = [east >= cp.max(cp.multiply(model.candidates.x.to_numpy(), model.x))]
    rules += [count[0, 1] == model.x.sum()]
    plan = model.solve(rules, cp.Minimize(1e-9 * (east + 2 * count[0, 1])))
    assert plan.status == "optimal" and len(heard) > 1
    assert east.value == pytest.approx(max(camera.x for camera in plan.cameras)) == 5
    assert count.value[0, 1] == len(plan.cameras) == model.x.value.sum()
    assert all(stated == pytest.approx(own, abs=0) for stated, own in heard)


def test_the_plan_says_what_it_holds_under_and_loads_back_whole(model, capped, tmp_path):
    assert {camera.x for camera in capped.cameras} == {55}
    value = capped.cost + 7
    assert (capped.status, capped.objective) == ("optimal", ("minimize", value, value))
    words = " ".join(capped.summary().split())
    assert "candidates under the added constraints" in words and "'<b>east</b> only'" in words
    assert "fewest" not in words
    assert "&lt;b&gt;east" in capped.save(tmp_path / "plan.html").read_text("utf-8")
    stored = json.loads(capped.save(tmp_path / "plan.json").read_text())
    loaded = camplace.load_plan(stored)
    assert stored["format"] == 2 and loaded.to_dict() == stored
    assert loaded.summary() == capped.summary()
    with pytest.raises(InputError, match="objective: sense"):
        camplace.load_plan(stored | {"objective": {"sense": "up"}})
    again = model.solve()
    assert (again.constraints, again.objective, again.to_dict()["format"]) == ((), None, 1)
    assert again.cost < capped.cost


def test_a_run_from_such_a_plan_says_that_it_does_not_know_the_constraints(capped, tmp_path):
    for start in (capped, capped.save(tmp_path / "plan.json")):
        climbed = camplace.solve(capped.site, method="climb", start=start, grid=6)
        for plan in (climbed, camplace.evaluate(capped.site, start)):
            assert "east</b> only" in plan.notes[0] and "does not know" in plan.notes[0]
            assert not plan.constraints


def test_a_plan_that_breaks_the_constraints_is_never_taken(model, monkeypatch):
    model.solve()
    rows = np.flatnonzero(model.x.value).tolist()
    reports = [mip_process.Report(rows, 0.0, last=True, values={})]
    monkeypatch.setattr(mip_process.SolverProcess, "solve", lambda *_: iter(reports))
    plan = model.solve({"many": model.x.sum() >= 20})
    assert (plan.status, plan.cameras, plan.bound, model.x.value) == ("short", (), None, None)
    assert "no plan was found" in plan.summary() and "holds" not in plan.summary()
    assert model.solve({"few": model.x.sum() <= 20}).status == "optimal"  # the search's own


def test_stopped_before_any_plan_keeps_the_constraints_it_is_short():
    model = camplace.formulate(field(60, 40), grid=6, cameras=2, stop=lambda: True)
    plan = model.solve([model.x.sum() >= 2])
    assert (plan.status, plan.ended) == ("short", "stopped")


def test_an_infeasible_model_names_the_labels_at_fault(model):
    rules = {"off": model.x[0] == 0, "fine": model.x.sum() <= 9, "on": model.x[0] == 1}
    with pytest.raises(UnreachableError, match="keeps 'off', 'on' together, whatever the goal"):
        model.solve(rules)
    strip, post = (
        Feature(shapely.box(0, 0, 300, 9), "target"),
        Feature(shapely.Point(1, 1), "mount"),
    )
    far = Site([strip, post], (0, 0, 300, 9))
    other = camplace.formulate(far, grid=60)
    with pytest.raises(UnreachableError, match=r"^The goal is at fault") as refusal:
        other.solve([other.x.sum() <= 3])
    assert len(refusal.value.blind)


@slow
def test_an_unbounded_objective_is_refused(model):
    with pytest.raises(InputError, match="unbounded"):
        model.solve(objective=cp.Maximize(cp.Variable()))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (lambda x: [{"square": cp.sum_squares(x) <= 4}], "'square': .*not linear"),
        (lambda x: [[x[0] * x[1] == 0]], "not linear. For a product"),
        (lambda x: [[x[0] <= 1, cp.max(x) >= 1]], "'constraint 2': .*DCP"),
        (lambda x: [[cp.SOC(x[0], x[1:3])]], "not linear"),
        (lambda x: [[sum([]) <= 1]], "plain True"),
        (lambda x: [x.sum()], "not an expression"),
        (lambda x: ["x <= 1"], "not a str"),
        (lambda x: [[x.sum() <= cp.Parameter(name="cap")]], "cap has no value"),
        (lambda x: [[x.sum() <= np.nan]], "NaN"),
        (lambda x: [[cp.Variable(6_000_000) >= 0]], "too large"),
        (lambda x: [[camplace.formulate(field(9, 9), grid=2).x == 0]], "another model"),
        (lambda x: [(), x.sum()], "cp.Minimize"),
        (lambda x: [(), cp.Minimize(cp.norm2(x))], "the objective: .*not linear"),
        (lambda x: [(), None, -1], "time limit"),
    ],
)
def test_what_is_no_linear_integer_program_is_refused(model, arguments, words):
    with pytest.raises(InputError, match=words):
        model.solve(*arguments(model.x))


@pytest.mark.parametrize(
    ("settings", "words"),
    [({"grid": 600}, "too large"), ({"area": True}, "true area"), ({"solver": "x"}, "MIP solver")],
)
def test_settings_that_a_model_cannot_have_are_refused(settings, words):
    with pytest.raises(InputError, match=words):
        camplace.formulate("sevit-islands", **settings)


def test_seeing_is_geometric_also_off_the_targets_and_behind_walls():
    walls = [
        Feature(shapely.box(41, 3, 42, 19), "obstacle"),
        Feature(shapely.box(41, 22, 42, 37), "obstacle", height=3),
    ]
    site = replace(field(40, 40, *walls), bbox=(0, 0, 70, 40))
    model = camplace.formulate(site, grid=7, height=[5, 7], tilt_step=30)
    table, obstacles = model.candidates, [(wall.solid, wall.height) for wall in walls]
    cameras = [Camera(c.x, c.y, c.pan, c.tilt, c.height) for c in table.itertuples()]
    points = [(47.3, 11.1), (44.1, 30.2), (56.2, 31.3)]
    for point in points:
        expected = [sees(camera, *point, obstacles) for camera in cameras]
        assert model.seeing(shapely.Point(point)).tolist() == expected
    footprints = camplace.evaluate(site, cameras).footprints
    for shape in (shapely.LineString(points), shapely.Polygon(points)):
        found = model.seeing(shape)
        assert found.tolist() == shapely.intersects(footprints, shape).tolist()
    assert (found & (model.matrix.sum(axis=1) == 0)).any()
    assert not model.seeing(shapely.Polygon()).any()
    with pytest.raises(InputError, match="Shapely"):
        model.within(walls[0])


def test_the_bound_of_a_users_method_is_its_claim():
    def mine(problem, seed, stop, progress):
        return Answer(greedy.cameras, bound=bound)

    greedy = camplace.solve(field(60, 40), grid=6, method="greedy")
    for bound, status in [(greedy.cost, "optimal"), (greedy.cost - 1, "feasible")]:
        plan = camplace.solve(greedy.site, grid=6, method=mine)
        words = camplace.load_plan(plan.to_dict()).summary()
        assert plan.status == status and plan.bound == bound
        assert words.count("claim") == 2 and "proved" not in words
