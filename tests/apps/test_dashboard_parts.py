"""The dashboard's queue, URL, recipes and editing, without a browser."""

import queue
import shlex
import socket
import threading
from dataclasses import replace
from unittest.mock import Mock
from urllib.parse import parse_qsl

import pytest
import shapely
from bokeh.document import Document

import camplace
from benchmarks.dashboard_driver import until
from camplace.apps import widgets
from camplace.apps.controls import address
from camplace.apps.controls.optics import describe
from camplace.apps.controls.sidebar import Controls
from camplace.apps.maps.drawing import Artist, legend_html
from camplace.apps.maps.figures import figures_html
from camplace.apps.state import solver
from camplace.apps.state.bundled import builtin_site
from camplace.apps.state.scheduler import Job, Scheduler
from camplace.apps.state.solver import Request, Solver, State
from camplace.apps.state.visit import Newest, Visit
from camplace.apps.tabs import editing, recipe
from camplace.apps.tabs.cameras import verdict
from camplace.apps.tabs.compare import comparison
from camplace.apps.tabs.curve import spread
from camplace.apps.tabs.paper import after_moves
from camplace.apps.tabs.site.shape_form import changes
from camplace.cli import main
from camplace.settings import Settings
from camplace.tasks import TASKS

YARD = camplace.Site((camplace.Feature(shapely.box(0, 0, 150, 90), "ground"),), (0, 0, 150, 90))
LOCKED = camplace.Camera(300.123456789, 120, 33.3, 3, installed=True)


class ByHand(Visit):
    """A visit whose page's thread is the test's."""

    def __init__(self):
        super().__init__(Document())
        self.calls = queue.Queue()

    def call(self, callback):
        self.calls.put(callback)

    def run_until(self, condition):
        while not condition():
            self.calls.get(timeout=600)()


def endless(visitor):
    return Job(visitor, lambda stop: until(stop))


def test_jobs_wait_for_a_slot_and_the_visitor_with_none_goes_first():
    scheduler = Scheduler(2)
    jobs = [endless(name) for name in ("ann", "ann", "ann", "bob")]
    assert [scheduler.submit(job) for job in jobs] == [True, True, False, False]
    scheduler.cancel(jobs[0])
    until(lambda: jobs[3].started)
    assert jobs[2].started is None
    scheduler.cancel_all("ann")
    scheduler.cancel_all("bob")
    assert scheduler.wait(60)
    assert jobs[2].started is None


def test_one_long_solve_gives_way_for_each_other_visitor_who_waits():
    scheduler = Scheduler(2, turn=0)
    running, own, other = [endless("ann"), endless("ann")], endless("ann"), endless("bob")
    for job in (*running, own, other):
        scheduler.submit(job)
    until(lambda: other.started)
    scheduler.cancel(own)
    assert sum(job.gave_way for job in running) == 1
    scheduler.cancel_all("ann")
    scheduler.cancel_all("bob")
    assert scheduler.wait(60)


def test_a_visitor_who_must_wait_gets_the_greedy_plan_first(monkeypatch):
    scheduler, visit, states = Scheduler(1), ByHand(), []
    monkeypatch.setattr(solver, "SCHEDULER", scheduler)
    monkeypatch.setattr(solver, "FIRST_LOOK_SECONDS", 600)
    scheduler.submit(Job("other", lambda stop: until(stop, 600)))
    Solver(visit, states.append, first_look=True).start(Request(YARD, {"iterations": 2}))
    visit.run_until(lambda: states[-1].plan)
    assert (states[-1].busy, states[-1].plan.settings.method) == (True, "greedy")
    scheduler.cancel_all("other")
    visit.run_until(lambda: not states[-1].busy)
    assert states[-1].plan.settings.method == "search"


def test_the_answer_to_an_earlier_request_is_never_delivered():
    visit, states = ByHand(), []
    solving = Solver(visit, states.append)
    solving.start(Request(YARD, {"method": "greedy", "cameras": 1}))
    until(visit.calls.qsize, 600)  # its answer is on the way to the page
    solving.start(Request(YARD, {"method": "greedy", "cameras": 2}))
    visit.run_until(lambda: not states[-1].busy)
    assert {len(state.plan.cameras) for state in states if state.plan} == {2}


def test_a_forgotten_chore_is_not_delivered_and_waiting_ones_are_skipped():
    visit, delivered, go = ByHand(), [], threading.Event()
    chores = Newest(visit, delivered.append)
    chores.submit(go.wait, delivered.append)
    chores.forget()
    for number in (1, 2, 3):
        chores.submit(lambda number=number: number, delivered.append)
    go.set()
    visit.run_until(lambda: delivered)
    assert delivered == [3]


def opened(query):
    asked = address.read(dict(parse_qsl(query)), ["plan"])
    controls = Controls(ByHand(), lambda: None)
    controls.load(builtin_site(asked.site), asked.settings)
    return controls, asked.complaints


@pytest.mark.parametrize(
    "query",
    [
        "site=sevit",
        "site=busan&method=two-phase&coverage=0.123&grid=333&coarse=7&time_limit=0.25",
        "site=incheon&cameras=500&area=1&pan_step=22.5&tilt_step=0.1&seed=9007199254740991",
        "site=sevit&budget=900&catalogue=generic&density=40&per_position=2&wall_mounts=1",
        "site=gangjeong&footprint=pinhole&tilt_step=2&height=44&hfov=5&vfov=150&range=1000",
        'site=sevit&locked=[[1.5,2.0,3.0,1.0,7.0,80.0,80.0,60.0,"paper","a",1.0,null]]',
        'site=sevit&locked=[[1.5,2.0,3.0,1.0,7.0,80.0,80.0,60.0,"pinhole","a",1.0,9,true,4.0]]',
        "site=sevit&target_height=0.3,1.25&steepest=40&separation=5&walls_only=1&ceiling=2.8",
        "site=sevit&catalogue=generic-360&task=face",
        "site=sevit&catalogue=generic&task=face&target_height=0&steepest=30",
        "site=sevit&footprint=fisheye",
        "site=sevit&footprint=fisheye&hfov=80",
        "site=sevit&hfov=200&footprint=fisheye",
    ],
)
def test_a_url_survives_the_controls(query):
    controls, complaints = opened(query)
    assert complaints == []
    assert dict(parse_qsl(address.write(address.query(controls)))) == dict(parse_qsl(query))


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("site=data/sevit.geojson", "Site must be one of sevit"),
        ("catalogue=data/catalogue.csv", "Catalogue must be one of paper, generic"),
        ("installed=plan.json", "no setting 'installed'"),
        ("site=own&grid=300", "cannot hold your own site"),
        ("iterations=1e9", "at most 100,000"),
        ("placed=AAAA", "cut short"),
        ("method=climb", "Method must be one of"),
        ("coverage=95", "at most 1,"),
        ("coverage=0.95&cameras=3", "only one of coverage and cameras"),
        ("grid=4000", "at most 1,000"),
        ("grid=60.5", "whole number"),
        ("time_limit=inf", "finite"),
        ("hfov=200", "at most 179"),
        ("target_height=1.6,tall", "Target height must be a number, not 'tall'"),
        ("task=dog", "face"),
        ("steepest=0", "Steepest must be"),
        ("pan_step=wide", "must be a number"),
        ("area=perhaps", "must be one of"),
        ("locked=[[1,2]]", "must be a list of cameras"),
        ("locked=[[1,2,NaN,3]]", "pan must be a finite number"),
    ],
)
def test_a_bad_value_in_a_url_is_named_and_keeps_its_default(query, cause):
    controls, [complaint] = opened(query)
    assert cause in complaint
    assert address.write(address.query(controls)) == "site=sevit"


def test_the_bare_address_opens_the_close_sevit_and_an_old_link_the_wide_one():
    assert [opened(query)[0].site.name for query in ("", "grid=40")] == ["sevit-islands", "sevit"]


OWN_TYPES = (camplace.CameraType("a, b", 70, 40, 50, (3, 4.5), 99.5, 1920, "pinhole"),)
ZOOMS = ((90, 55, 30, 2.8), (35, 20, 70, 8))
LENSES = (
    camplace.CameraType("zoom", 90, 55, 30, (3, 6), 200, 1920, "pinhole", ZOOMS),
    camplace.CameraType("round", 360, 180, 25, (3,), 150, 3000, "fisheye"),
)
ZOOMED = replace(LENSES[0].cameras()[1], x=5, y=5, tilt=60, installed=True)
HUT = camplace.Feature(shapely.box(60, 30, 90, 60), "obstacle", height=4)
BUILT = replace(YARD, features=(*YARD.features, HUT))
FEW = {"method": "greedy", "cameras": 3, "grid": 20}


@pytest.mark.parametrize(
    ("site", "settings"),
    [
        ("sevit", {"time_limit": 0.3, "seed": 4, "coverage": 0.9}),
        ("busan", {"method": "greedy", "cameras": 4, "height": (5, 6.5), "tilt_step": 1}),
        ("sevit", {"method": "greedy", "installed": [LOCKED], "per_position": 1, "area": True}),
        (YARD, {"method": "greedy", "catalogue": OWN_TYPES, "budget": 300, "density": 25}),
        (YARD, {"method": "greedy", "catalogue": "generic", "cameras": 2, "height": 7}),
        (YARD, FEW | {"catalogue": LENSES, "installed": [ZOOMED], "density": 25}),
        (YARD, FEW | {"catalogue": "generic-360", "task": "person", "target_height": 0}),
        (YARD, FEW | {"footprint": "fisheye", "hfov": 80, "target_height": (0, 1.8)}),
        (BUILT, FEW | {"footprint": "fisheye", "walls_only": True, "ceiling": 3, "steepest": 20}),
        ("sevit", None),
    ],
)
def test_the_command_the_python_and_the_controls_reproduce_a_plan(
    site, settings, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    by_hand = settings is None
    plan = (
        camplace.evaluate(site, [LOCKED], grid=33) if by_hand else camplace.solve(site, **settings)
    )
    for name in recipe.needed_files(plan):
        (tmp_path / name).write_bytes(recipe.content(plan, name))
    assert main([*shlex.split(recipe.command(plan))[1:], "--out", "again.json"]) == 0
    exec(recipe.python(plan), names := {})
    again = [camplace.load_plan("again.json"), names["plan"]]
    if plan.settings.method == "greedy":
        controls = Controls(ByHand(), lambda: None)
        controls.load(plan.site, vars(plan.settings))
        again.append(camplace.solve(controls.site, **controls.request().settings))

    def named(camera):
        """The catalogue's file has a type for each setting of a zoom."""
        is_split = camera.lens and not camera.installed
        return (
            replace(camera, type=f"zoom at {camera.lens:g} mm", lens=None) if is_split else camera
        )

    for each in again:
        assert [*map(named, each.cameras), each.coverage] == [
            *map(named, plan.cameras),
            plan.coverage,
        ]


def moved(controls, **values):
    """Change controls one by one, as a visitor does."""
    for name, value in values.items():
        controls.widgets[name].value = value
        controls._visit.run_until(controls._visit.calls.empty)
    return Settings.from_dict(controls.request().settings)


def test_a_task_never_fills_in_what_the_controls_do_not_show():
    controls, _ = opened("site=sevit")
    assert moved(controls, task="face").catalogue
    asked = moved(controls, steepest=None)
    assert (asked.task, asked.steepest, asked.density) == ("", None, TASKS["face"].density)
    assert moved(controls, task="face", catalogue="paper").density == 0
    assert moved(controls, task="person").steepest == TASKS["person"].steepest


def test_the_angle_of_view_follows_the_fisheye_there_and_back():
    controls, _ = opened("hfov=100")
    assert moved(controls, footprint="pinhole").hfov == 100
    assert moved(controls, footprint="fisheye").hfov == 360
    assert moved(controls, hfov=200, footprint="").hfov == 80
    assert controls.widgets["hfov"].end < 180


def test_raising_the_ceiling_of_a_saved_plan_brings_its_heights_back():
    controls, _ = opened("")
    controls.load(YARD, {"height": (3, 6), "ceiling": 4})
    assert moved(controls, ceiling=None).types[0].heights == (3, 6)


def test_the_comparison_spells_out_what_a_task_changed():
    asked = FEW | {"catalogue": "generic", "density": TASKS["person"].density}
    table = comparison(camplace.solve(YARD, **asked), camplace.solve(YARD, **asked, task="person"))
    assert "target height 0 → 0 and 1.8" in table
    assert "density" not in table


def test_a_camera_added_by_hand_hangs_on_a_wall_and_under_the_ceiling():
    limits = {"walls_only": True, "ceiling": 3}
    settings = Settings(**limits)
    new = editing.another([LOCKED], (10, 10), settings)
    hung = [editing.moved(new, at, editing.mounts(BUILT, settings)) for at in ((9, 9), (70, 33))]
    plan = camplace.evaluate(BUILT, hung, cameras=2, **limits)
    assert (list(plan.supports), plan.notes) == (["wall", "wall"], ())


def test_a_zones_new_task_replaces_what_the_old_one_filled_in():
    door = camplace.Feature(shapely.box(0, 0, 2, 1), "target", task="face", facing=0)
    lane = replace(door, **changes(door, "task", "person"))
    assert lane == camplace.Feature(door.geometry, "target", task="person", facing=0, required=True)
    assert replace(door, **changes(door, "facing", None)).facing_within is None


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"footprint": "fisheye"}, "59.6 m"),  # √(60² - 7²)
        ({"target_height": 1.6}, "62.0 m, beyond the range"),  # 5.4 / cos 85°
        ({"catalogue": LENSES, "target_height": 4}, "zoom at 6 m"),
    ],
)
def test_the_side_view_follows_the_lens_and_the_target_height(settings, words):
    assert words in describe(Settings(**settings))[1]


def test_the_replay_passes_through_the_climbs_own_coverages():
    start = camplace.solve("sevit", method="greedy", grid=30)
    climbed = camplace.solve("sevit", method="climb", start=start)
    snapped = camplace.solve("sevit", method="climb", start=start, iterations=0)
    plan = replace(climbed, stages=(start, snapped))
    replayed = [after_moves(plan, done).coverage for done in range(len(plan.moves) + 1)]
    assert len(replayed) > 5
    assert replayed == pytest.approx([snapped.coverage, *(move.coverage for move in plan.moves)])


def test_locked_cameras_and_their_pole_are_paid_for_once():
    pair = (replace(LOCKED, x=40, y=40), replace(LOCKED, x=40, y=40, pan=200))
    controls = Controls(ByHand(), lambda: None)
    controls.load(YARD, {"budget": 20, "pole_price": 5, "method": "greedy", "grid": 20})
    controls.lock(pair)
    request = controls.request()
    assert request.settings["budget"] == 13
    plan = camplace.solve(YARD, **request.settings)
    assert 0 < plan.cost <= 13
    assert f'"cost">{plan.cost + 7:g}<' in figures_html(State(request, plan=plan))
    assert "--budget 13" in recipe.command(plan) and "--pole-price 5" in recipe.command(plan)
    unlocked = solver.scored(
        controls.request(by_hand=True), tuple(replace(c, installed=False) for c in plan.cameras)
    )
    assert (unlocked.cost, unlocked.settings.budget) == (plan.cost + 7, 20)
    assert "A draw" in verdict(unlocked, plan) and '"cost">+0<' in comparison(unlocked, plan)
    asked = address.read(address.query(controls) | {"site": "sevit"}, ["plan"])
    controls.load(YARD, asked.settings)
    assert (controls["budget"], controls["pole_price"]) == (20, 5)


def test_a_mounts_rules_follow_its_role_and_hold_a_dragged_camera():
    def edited(feature, name, value):
        return replace(feature, **changes(feature, name, value))

    post = edited(camplace.Feature(shapely.Point(9, 9), "obstacle", height=9), "role", "mount")
    assert not post.has_terms
    post = edited(edited(post, "heights", (3, 4.5)), "price", 20)
    site = replace(YARD, features=(*YARD.features, post))
    assert [editing.hung(replace(LOCKED, x=x, y=9), site).height for x in (9, 10)] == [4.5, 7]
    assert Artist().site(site).sources["rules"]["Rule"][0].startswith("cameras hang at 3 or 4.5 m")
    assert not edited(post, "role", "target").has_terms


def test_the_verdict_follows_the_goal():
    rival = camplace.solve(YARD, method="greedy", coverage=0.5)
    wasteful = camplace.evaluate(YARD, rival.cameras * 2, coverage=0.5)
    short = camplace.evaluate(YARD, rival.cameras[:1], coverage=0.5)
    assert "A draw" in verdict(camplace.evaluate(YARD, rival), rival)
    assert "The solver leads" in verdict(wasteful, rival)
    assert "The solver leads" in verdict(short, rival)
    assert "You beat the solver" in verdict(rival, wasteful)


def test_the_side_view_says_why_the_next_tilt_has_no_footprint():
    count, why, *_ = describe(Settings())
    assert "16 of 120 poses" in count
    assert "1°, 3°" in count
    assert why.startswith("Tilt 5°")
    assert "80.3 m, beyond the range" in why  # 7 / cos 85°


def test_names_from_files_stay_text():
    zone = camplace.Feature(shapely.box(0, 0, 50, 50), "target", "<img src=x>", weight=2)
    site = replace(YARD, features=(*YARD.features, zone), attribution="<script>")
    plan = camplace.solve(site, method="greedy")
    page = figures_html(State(Request(site, {}), plan=plan)) + legend_html(Artist().plan(plan))
    assert "&lt;img src=x&gt;" in page
    assert "&lt;script&gt;" in page


def test_editing_a_corner_keeps_rings_closed_and_holes_open():
    shape = shapely.Polygon(
        [(0, 0), (10, 0), (10, 10), (0, 10)], [[(4, 4), (6, 4), (6, 6), (4, 6)]]
    )
    assert editing.with_corner_moved(shape, (0, 0), (-10, 0)).area == 96 + 50
    assert editing.with_side_bent(shape, ((0, 0), (10, 0)), (5, -2)).area == 96 + 10
    once = editing.without_corner(shape, (4, 4))
    assert once.area == 98
    assert editing.without_corner(once, (6, 6)).area == 98


@pytest.mark.parametrize("most", [0, 1, 2, 24, 25, 999])
def test_the_curve_runs_from_one_camera_to_the_most(most):
    counts = spread(most)
    assert len(set(counts)) == len(counts) <= 25
    assert min(counts[:2]) == 1
    assert max(counts[:2]) == max(counts) >= most


def test_a_port_in_use_is_refused(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert main(["dashboard", "--no-browser", "--port", str(taken.getsockname()[1])]) == 2
    assert "is in use" in capsys.readouterr().err


def test_an_uploaded_catalogue_says_how_it_was_read_and_warns_the_plan():
    visit = ByHand()
    controls = Controls(visit, lambda: None)
    controls.use_site(YARD)
    controls._read_catalogue({"types.csv": b"Model,hfov,vfov,Reach\ndome,90,50,20"})
    visit.run_until(lambda: controls.catalogue_note.object)
    assert "as name" in controls.catalogue_note.object
    request = controls.request().but(method="greedy", grid=8, coarse=None)
    assert "Reach=range" in camplace.solve(request.site, **request.settings).notes[0]


def test_a_choice_that_clicks_read_does_not_wait_for_panels_timer(monkeypatch):
    monkeypatch.setattr(Document, "session_context", Mock())  # as under a server
    document, options = Document(), {"Delete": "delete", "Lock": "lock"}
    plain, read = widgets.choice("a", options), widgets.read_by_clicks(widgets.choice("b", options))
    for each in (plain, read):
        each.get_root(document).active = 1
    assert (plain.value, read.value) == ("delete", "lock")
