"""The front door: what it refuses, what it explains and what it does not take on trust."""

import math

import pytest
import shapely
from oracle import field

import camplace
from camplace import Answer, Camera, Feature, InputError, Site, UnreachableError

BOX = (0, 0, 300, 40)


def corridor(*more):
    """A strip that can be watched only from its west end."""
    mount = Feature(shapely.box(0, 0, 20, 40), "mount")
    return Site((Feature(shapely.box(*BOX), "target"), mount, *more), BOX)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"coverage": 0}, "above 0"),
        ({"coverage": 95}, "at most 1"),
        ({"coverage": math.nan}, "finite"),
        ({"coverage": "high"}, "must be a number"),
        ({"coverage": 0.9, "cameras": 3}, "only one of"),
        ({"cameras": 2.5}, "whole number"),
        ({"grid": 10**6}, "at most 4,000"),
        ({"cell": 1e-4}, "past the limit"),
        ({"grid": 400, "method": "bip"}, "past its limit"),
        ({"grid": 1000, "method": "greedy"}, "stored matrix"),
        ({"grid": 1}, "finer grid"),
        ({"coarse": 1, "method": "two-phase"}, "phase 1"),
        ({"time_limit": -1}, "above 0"),
        ({"method": "magic"}, "unknown method"),
        ({"method": "climb"}, "start from"),
        ({"covrage": 0.9}, "did you mean coverage"),
        ({"vfov": 95}, "past the ground"),
        ({"range": 20}, r"44\.7 m away"),
        ({"range": 5, "footprint": "pinhole"}, "does not reach the ground"),
        ({"density": "detect"}, "no resolution"),
        ({"pan_step": 1, "tilt_step": 0.1, "vfov": 40}, "20,000 poses"),
        ({"start": [3]}, "list of Camera"),
        ({"stop": True}, "must be a function"),
        ({"budget": 0.5}, "buys no camera"),
    ],
)
def test_bad_settings_are_refused_with_the_cause(settings, cause):
    with pytest.raises(InputError, match=cause):
        camplace.solve("sevit", **settings)


@pytest.mark.parametrize(
    ("role", "cause"), [("mount", "no targets"), ("target", "nowhere to mount")]
)
def test_a_site_needs_both_targets_and_mounts(role, cause):
    with pytest.raises(InputError, match=cause):
        camplace.solve(Site((Feature(shapely.box(*BOX), role),), BOX))


def test_a_required_zone_between_the_cells_is_not_silently_ignored():
    door = Feature(shapely.box(1, 1, 2, 2), "target", "door", required=True)
    with pytest.raises(InputError, match="'door' must be seen, but holds no target"):
        camplace.solve(field(100, 100, door), grid=10)


@pytest.mark.parametrize("method", ["search", "bip", "two-phase", "greedy"])
def test_an_unreachable_goal_says_how_much_and_where(method):
    """From x = 15 the far corners reach 74.7 m, which takes in the cells up to x = 85."""
    with pytest.raises(UnreachableError, match=r"at most 30 %(.|\n)*x 95 to 295") as error:
        camplace.solve(corridor(), method=method, grid=30)
    assert error.value.reachable == pytest.approx(1 - len(error.value.blind) / 120)


def test_an_unreachable_area_goal_is_refused_too():
    with pytest.raises(UnreachableError, match="of the area cannot be reached"):
        camplace.solve(corridor(), area=True)


@pytest.mark.parametrize(
    ("x", "demands", "cause"),
    [
        (200, {}, "within the cameras' reach"),
        (40, {"density": 250}, "250 px/m needs a camera within"),
        (40, {"views": 9}, "9 views are needed"),
    ],
)
def test_an_unreachable_zone_is_named_with_its_reason(x, demands, cause):
    gate = Feature(shapely.box(x, 0, x + 10, 40), "target", "gate", required=True, **demands)
    kind = camplace.CameraType(pixels=1920)
    with pytest.raises(UnreachableError, match=f"'gate': at most 0 %.*{cause}"):
        camplace.solve(corridor(gate), grid=30, coverage=0.1, catalogue=[kind])


def test_a_method_of_your_own_is_recounted_and_held_to_the_limits():
    def boastful(problem, seed, stop, progress):
        return Answer(problem.cameras([0, 1]), bound=2)

    plan = camplace.solve("sevit", method=boastful)
    assert (plan.status, plan.gap, plan.settings.method) == ("short", None, "boastful")
    for limit, fault in [({"cameras": 1}, "more than the 1"), ({"budget": 1.5}, "budget")]:
        plan = camplace.solve("sevit", method=boastful, **limit)
        assert plan.status == "short" and fault in plan.notes[0]


def test_a_plans_settings_rerun_it():
    plan = camplace.solve("sevit", cell=9, height=[6, 7], cameras=5, iterations=4)
    assert camplace.solve(plan.site, **plan.settings.to_dict()).cameras == plan.cameras


def test_evaluate_gives_a_plan_its_own_figures_and_recounts_on_another_grid():
    plan = camplace.solve("busan", grid=50, method="greedy", coverage=0.9)
    same, finer = (camplace.evaluate("busan", plan, grid=grid) for grid in (None, 500))
    assert (same.coverage, same.status) == (plan.coverage, "feasible")
    assert finer.coverage == pytest.approx(plan.area_coverage, abs=0.01)
    assert finer.status == "short"


def test_evaluate_names_a_camera_that_sees_nothing():
    plan = camplace.evaluate("sevit", [Camera(140, 140, 0, 25)])
    assert plan.coverage == plan.area_coverage == 0
    assert "Camera 1 sees nothing" in plan.notes[0]


def test_points_and_lines_can_be_the_only_targets():
    fence, posts = shapely.LineString([(0, 20), (100, 20)]), shapely.MultiPoint([(0, 0), (290, 3)])
    site = Site((Feature(fence, "target"), Feature(posts, "mount")), BOX)
    plan = camplace.evaluate(site, [Camera(0, 20, 0, 3)], grid=300)
    assert plan.coverage == pytest.approx(0.57)
    assert plan.area_coverage == pytest.approx((57.010 - 0.367) / 100, abs=1e-4)


def poles(*more):
    """Two yards, far apart, each with poles of its own."""
    yards = shapely.box(0, 0, 40, 40), shapely.box(260, 0, 300, 40)
    mounts = Feature(shapely.MultiPoint([(20, 21), (255, 10), (255, 30)]), "mount")
    return Site((*(Feature(yard, "target") for yard in yards), mounts, *more), BOX)


def test_an_installed_camera_leaves_its_pole_open_but_gives_no_second_view_from_it():
    far = Feature(shapely.box(280, 10, 300, 30), "target", views=2)
    plan = camplace.solve(poles(far), coverage=1, grid=30, installed=[Camera(20, 21, 0, 3)])
    assert plan.coverage == 1 and any(each.x == 20 for each in plan.cameras[1:])

    near = Feature(shapely.box(30, 10, 40, 30), "target", "gate", views=2, required=True)
    with pytest.raises(UnreachableError, match="2 views are needed"):
        camplace.solve(poles(near), coverage=0.1, grid=30, installed=[Camera(20.01, 21, 0, 3)])
    with pytest.raises(UnreachableError, match="Installed cameras take up"):
        camplace.solve(poles(), grid=30, per_position=1, installed=[Camera(20.01, 21, 0, 3)])


@pytest.mark.parametrize("method", ["search", "bip"])
def test_required_zones_that_the_cameras_cannot_stretch_to_are_named(method):
    west, east = (
        Feature(shapely.box(x, 10, x + 10, 30), "target", name, required=True)
        for name, x in (("west", 30), ("east", 280))
    )
    with pytest.raises(UnreachableError, match=r"1 in all(.|\n)*'(west|east)': 0 %"):
        camplace.solve(poles(west, east), method=method, cameras=1, grid=30, iterations=20)


def test_a_zone_between_the_cells_is_mentioned():
    kerb = Feature(shapely.box(0, 0, 100, 2), "target", "kerb", weight=1000)
    plan = camplace.solve(field(100, 100, kerb), grid=10, method="greedy")
    assert "finer grid: 'kerb'" in plan.notes[0]


def test_the_default_grid_is_fine_enough_for_a_thin_site():
    assert camplace.solve(field(300, 1), method="greedy").coverage >= 0.95


def test_a_true_area_goal_is_not_refused_for_what_the_grids_pans_miss():
    door = Feature(shapely.box(44, 19, 47, 22), "target")
    site = Site((door, Feature(shapely.Point(0, 0), "mount")), (0, 0, 50, 25))
    with pytest.raises(UnreachableError):
        camplace.solve(site, hfov=5, grid=50)
    plan = camplace.solve(site, hfov=5, grid=50, area=True, iterations=20)
    assert (len(plan.cameras), plan.status) == (1, "optimal")


def test_evaluate_counts_an_installed_camera_once():
    installed = [Camera(140, 140, 0, 3)]
    plan = camplace.solve("sevit", cameras=2, installed=installed, method="greedy")
    assert camplace.evaluate("sevit", plan, installed=installed).cameras == plan.cameras
