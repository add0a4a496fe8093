"""The dashboard in real Chromium, against a server in a process of its own."""

import io
import json
import os
import re
import shlex
import signal
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from importlib import resources
from urllib.parse import urlsplit

import pytest
import shapely
from PIL import Image, ImageDraw

import camplace
from benchmarks.dashboard_driver import COMPILING, PATIENCE, Server, Visitor, until
from camplace.pictures import camera_view
from camplace.summary import status_words
from camplace.tasks import TASKS
from tests.apps.browsing import (
    COURT,
    DOOR,
    GREEDY,
    choose,
    chosen,
    click,
    download,
    drag,
    fill,
    greedy,
    opening,
    poses,
    query,
    saved_site,
    shows,
    steady,
    upload,
)

ENDLESS_BIP = "site=busan&method=bip&time_limit=600"
PEOPLE = "People and mounting"


def test_it_opens_on_sevit_solved_with_the_librarys_figures(visit, server):
    visitor = visit()
    assert visitor.wait("[data-figure=poses]").inner_text().startswith("16 of 120 poses")
    until(lambda: visitor.data("convergence bound", "y"))
    assert urlsplit(server.url).hostname == "127.0.0.1"
    assert {each.laddr.ip for each in server.process.net_connections()} == {"127.0.0.1"}

    visitor.press("Save and open")
    plan = camplace.load_plan(download(visitor, "Plan (JSON)"))
    assert (plan.settings.method, plan.grid.cells, plan.site.name) == (
        "search",
        60,
        "sevit-islands",
    )
    shows(visitor, camplace.evaluate("sevit-islands", plan))
    assert visitor.figure("bound") == f"≥ {plan.bound:g}"
    assert visitor.figure("time") == f"{plan.seconds:.2f} s"
    assert visitor.figure("status").lower() == status_words(plan) + "."


def test_each_slider_changes_the_plan_to_the_librarys(visit):
    visitor, settings = visit(GREEDY), {}
    visitor.press("Optics, time and seed")
    for slider, steps, value in [
        ("coverage", -4, 0.93),
        ("grid", 2, 62),
        ("pan_step", 3, 60),
        ("tilt_step", 2, 3),
        ("height", 1, 7.5),
        ("hfov", 5, 85),
        ("vfov", -2, 78),
        ("range", -8, 52),
    ]:
        before = visitor.cameras()
        settings[slider] = value
        visitor.slide(slider, steps)
        shows(visitor, greedy(**settings))
        assert visitor.cameras() != before, slider
    visitor.press("Cameras", ".goal")
    visitor.slide("cameras", -3)
    shows(visitor, greedy(**settings | {"coverage": None, "cameras": 9}))


def test_the_newest_request_wins_and_the_old_plan_is_marked(visit):
    visitor = visit(GREEDY)
    record = """() => {
        window.seen = []
        Bokeh.documents[0].on_change(({model, attr}) => {
            if (model.name === "map cells") seen.push(model.data.image[0].shape[0])
            if (attr === "text" && model.text.includes("Out of date")) seen.push("stale")
        })
    }"""
    visitor.page.evaluate(record)
    visitor.press("Search")
    visitor.slide("grid", 12)
    until(lambda: 72 in visitor.page.evaluate("seen"))
    visitor.settle()
    seen = visitor.page.evaluate("seen")
    grids = [each for each in seen if each != "stale"]
    assert seen[0] == "stale"
    assert grids == sorted(grids)
    assert seen[-1] == 72


def test_cancel_a_newer_request_and_a_closed_tab_each_end_the_worker(visit, server):
    until(lambda: not server.children())
    visitor = visit(ENDLESS_BIP, "busy")
    [first] = until(server.children)
    visitor.slide("coverage", -1)
    until(lambda: not first.is_running())
    until(server.children)
    visitor.settle("busy")
    visitor.press("Cancel")
    until(lambda: not server.children())
    visitor.wait("text=Cancelled. This is the best plan")
    assert visitor.cameras()

    visitor.slide("coverage", -1)
    until(server.children)
    visitor.page.close()
    until(lambda: not server.children())


def test_zoom_survives_a_redraw_and_hover_shows_what_a_camera_alone_sees(visit):
    visitor, plan = visit(GREEDY), greedy()
    index = int(plan.recount.alone.argmax())
    visitor.page.mouse.move(*visitor.pixel(*poses(plan)[index][:2]), steps=3)
    visitor.wait("text=Targets only it sees")
    until(lambda: len(visitor.data("map alone", "x")) == plan.recount.alone[index])

    whole = visitor.view()
    visitor.page.mouse.wheel(0, -400)
    until(lambda: visitor.view() != whole)
    drag(visitor, (250, 120), (240, 110))
    zoomed = visitor.view()
    visitor.slide("grid", 1)
    shows(visitor, greedy(grid=61))
    assert visitor.view() == pytest.approx(zoomed)


def test_a_url_restores_the_view_and_visitors_share_nothing(visit):
    first = visit(f"site=incheon&{GREEDY}&cameras=7&height=6.5")
    first.slide("grid", -3)
    first.press("Cameras", ".menu")
    until(lambda: query(first).items() >= {"grid": "77", "view": "beat"}.items())
    second = visit(urlsplit(first.page.url).query)
    second.wait(".camera-list")
    shows(second, greedy("incheon", cameras=7, height=6.5, grid=77))
    second.slide("cameras", 1)
    shows(second, greedy("incheon", cameras=8, height=6.5, grid=77))
    assert first.figure("cameras") == "7"


def test_a_bad_url_and_impossible_optics_are_explained(visit):
    visitor = visit(f"{GREEDY}&site=<i>x.geojson&grid=nan&vfov=89", "failed")
    complaint = visitor.wait("text=Part of this link was ignored").inner_text()
    assert "'<i>x.geojson'" in complaint
    assert "Grid must be a finite number" in complaint
    visitor.wait("text=No pose has a footprint")
    visitor.wait("text=0 of 120 poses")
    assert visitor.cameras() == []


def test_cameras_are_dragged_turned_added_deleted_and_locked(visit):
    visitor = visit(f"{GREEDY}&view=beat")
    cameras = greedy().cameras
    until(lambda: visitor.data("map handles", "x"))

    def apart(index):
        points = shapely.points([(camera.x, camera.y) for camera in cameras])
        return sorted(shapely.distance(points[index], points))[1]

    lone, before = max(range(len(cameras)), key=apart), visitor.figure("coverage")
    drag(visitor, (cameras[lone].x, cameras[lone].y), (300, 120), release=False)
    until(lambda: visitor.figure("coverage") != before)  # before the button is let go
    visitor.page.mouse.up()
    until(lambda: visitor.cameras()[lone][:2] == pytest.approx((300, 120), abs=1))
    drag(visitor, visitor.data("map handles", "x", "y")[len(cameras) + lone], (260, 160))
    until(lambda: visitor.cameras()[lone][2] == pytest.approx(135, abs=3))
    visitor.wait("text=The solver leads")

    visitor.press("Add")
    click(visitor, (100, 290))  # on the water, so it goes to the nearest shore
    until(lambda: len(visitor.cameras()) == len(cameras) + 1)
    added = visitor.cameras()[-1][:2]
    assert camplace.load_site("sevit").mount.distance(shapely.Point(added)) < 1e-6
    visitor.press("Delete")
    click(visitor, added)
    until(lambda: len(visitor.cameras()) == len(cameras))

    visitor.press("Lock")
    click(visitor, (300, 120))
    visitor.wait("text=Cameras, 1 locked")
    locked = camplace.Camera(*visitor.cameras()[0], tilt=cameras[lone].tilt)
    visitor.press("Let the solver place the rest")
    shows(visitor, greedy(installed=[locked]))
    until(lambda: "locked" in query(visitor))
    shows(visit(urlsplit(visitor.page.url).query), greedy(installed=[locked]))


def test_the_papers_pictures_zoom_together_and_replay_the_climb(visit):
    visitor = visit("view=paper&method=two-phase&time_limit=6&coarse=30")
    visitor.wait("text=/Move \\d+ of/")
    until(lambda: all(visitor.cameras(f"paper {key}") for key in "abcd"))
    start = visitor.cameras("paper b")
    until(lambda: visitor.cameras("paper c") != start)
    visitor.wait(".player .first").click()
    until(lambda: visitor.cameras("paper c") == start)
    visitor.wait(".player .next").click()
    visitor.wait("text=(c) Phase 2 after move 1")
    assert sum(a != b for a, b in zip(visitor.cameras("paper c"), start, strict=True)) <= 1

    whole = visitor.view("paper d")
    visitor.page.mouse.move(*visitor.pixel(250, 120, "paper a"))
    visitor.page.mouse.wheel(0, -400)
    until(lambda: visitor.view("paper d") != whole)
    assert visitor.view("paper d") == pytest.approx(visitor.view("paper a"), abs=2)

    phase_one = visitor.cameras("paper a")
    visitor.slide("coarse", 1)
    visitor.wait("text=of grid 31")
    until(lambda: visitor.cameras("paper a") != phase_one)


def test_a_pinned_plan_is_compared_and_a_click_on_the_curve_loads_a_plan(visit):
    visitor = visit(f"{GREEDY}&grid=30&hfov=130")
    pinned, current = greedy(grid=30, hfov=130), greedy(grid=30, hfov=130, coverage=0.9)
    visitor.press("Pin to compare")
    visitor.slide("coverage", -10)
    visitor.wait("text=coverage 0.95 → 0.9 >> nth=0")
    until(lambda: visitor.cameras("current") == poses(current))
    until(lambda: visitor.cameras("pinned") == poses(pinned))  # each map has its own painter
    change = f"{len(current.cameras) - len(pinned.cameras):+}"
    until(lambda: visitor.wait("[data-change=cameras]").inner_text() == change)

    visitor.press("Plot a slider")
    visitor.wait("[data-curve=done]")
    best = dict(visitor.data("curve dots", "x", "y"))
    bounds = dict(visitor.data("curve bound", "x", "y"))
    assert bounds
    assert all(best[count] <= bound + 1e-9 for count, bound in bounds.items())
    click(visitor, (4, best[4]), "curve")
    until(lambda: visitor.figure("cameras") == "4")
    assert float(visitor.figure("coverage")[:-2]) == pytest.approx(best[4], abs=0.011)
    until(lambda: query(visitor).get("cameras") == "4")


def test_words_never_reach_the_browser_before_the_picture_that_they_describe(visit):
    visitor = visit(f"{GREEDY}&grid=30&hfov=130")
    # Each pair is read as soon as the message with the words has been applied.
    record = """() => {
        const doc = Bokeh.documents[0], count = (name) => doc.get_model_by_name(name).data.x.length
        window.pairs = {}
        doc.on_change(({model, attr}) => attr === "text" && queueMicrotask(() => {
            const cameras = model.text.match(/cameras&quot;&gt;(\\d+)/)
            if (cameras) pairs[cameras[1]] ??= count("map cameras")
            if (/data-curve=.{1,6}done/.test(model.text)) pairs.curve ??= count("curve dots")
        }))
    }"""
    visitor.page.evaluate(record)
    visitor.slide("coverage", -20)
    shows(visitor, greedy(grid=30, hfov=130, coverage=0.85))
    visitor.press("Plot a slider")
    visitor.wait("[data-curve=done]")
    pairs = visitor.page.evaluate("pairs")
    assert pairs.pop("curve") == len(greedy(grid=30, hfov=130, coverage=0.99).cameras)
    assert pairs and all(int(said) == drawn for said, drawn in pairs.items())


def test_downloads_open_again_and_the_copied_command_gives_the_same_plan(visit, tmp_path):
    visitor = visit(f"site=busan&{GREEDY}&view=files&cameras=5&pan_step=30&catalogue=generic")
    visitor.wait("text=/Detect, 25 px/")
    saved = download(visitor, "Plan (JSON)")
    assert len(download(visitor, "Cameras (CSV)").splitlines()) == 6
    assert Image.open(io.BytesIO(download(visitor, "Picture (PNG)"))).width > 500
    assert json.loads(download(visitor, "GIS (GeoJSON)"))["type"] == "FeatureCollection"
    assert b"<html" in download(visitor, "Report (HTML)")

    visitor.wait(".copy-command button").click()
    command = shlex.split(until(lambda: visitor.page.evaluate("navigator.clipboard.readText()")))
    subprocess.run([sys.executable, "-m", *command, "--out", tmp_path / "plan.json"], check=True)
    shows(visitor, camplace.load_plan(tmp_path / "plan.json"))

    other = visit(f"{GREEDY}&view=files")
    upload(other, "plan-file", {"notes.json": b"[1, 2]"})
    other.wait("text=this is not a plan")
    upload(other, "plan-file", {"plan.json": saved})
    shows(other, camplace.load_plan(saved))
    until(lambda: query(other).items() >= {"site": "busan", "catalogue": "generic"}.items())


def test_an_upload_is_read_in_memory_previewed_and_adjusted(visit, server):
    picture, file = Image.new("L", (120, 80), 254), io.BytesIO()
    ImageDraw.Draw(picture).rectangle((50, 20, 70, 60), fill=0)
    picture.save(file, "png")
    (server.folder / "yard.png").write_bytes(file.getvalue())
    ros_map = b"image: yard.png\nresolution: 1.0\norigin: [0, 0, 0]\nnegate: 0\n"

    visitor = visit(f"{GREEDY}&view=site", state=None)
    upload(visitor, "site-file", {"yard.yaml": ros_map + b"free_thresh: 0.2\noccupied_thresh: 0.6"})
    assert "yard.png" in visitor.wait(".notice.problem").inner_text()  # though it is on the disk
    upload(visitor, "site-file", {"yard.png": file.getvalue()})
    until(lambda: visitor.data("site picture", "w", "h") == [(120, 80)])
    fill(visitor, "options", "--extent 0,0,100,80")
    until(lambda: saved_site(visitor).bbox == (0, 0, 100, 80))
    site = saved_site(visitor)
    assert site.solid.area == pytest.approx(21 * 41, rel=0.1)
    visitor.press("Plan", ".menu")
    shows(visitor, greedy(site))


def test_a_site_is_drawn_edited_and_saved_and_its_blind_part_shown(visit):
    visitor = visit(f"{GREEDY}&view=site", state=None)
    visitor.press("Draw and edit")
    visitor.press("New empty site")
    visitor.wait("text=The site is empty")
    until(lambda: visitor.view("site")[1] < 260)

    def draw(tool, *points):
        visitor.press(tool, ".tool")
        visitor.wait(f"text=/{tool}.*Click its corners/i")
        for count, point in enumerate(points, 1):
            click(visitor, point, "site")
            until(lambda count=count: len(visitor.data("site handles", "x")) == count)
        visitor.press("Finish")
        until(lambda: not visitor.data("site handles", "x"))

    draw("Ground", (10, 10), (70, 10), (70, 90), (10, 90))
    draw("Wall", (40, 30), (40, 70))
    draw("Target", (170, 110), (195, 110), (195, 145), (170, 145))
    visitor.press("Select")
    visitor.wait("text=Click a shape")
    click(visitor, (20, 20), "site")
    visitor.wait("text=Drag a ring")
    drag(visitor, (70, 10), (90, 10), "site")
    until(lambda: max(visitor.data("site handles", "x"))[0] > 89)
    fill(visitor, "shape-name", "<b>마당</b>")
    fill(visitor, "shape-weight", "2")
    visitor.wait("text=Zone")

    ground, wall, _ = saved_site(visitor).features
    assert (ground.role, ground.name, ground.weight) == ("ground", "<b>마당</b>", 2)
    assert ground.geometry.area == pytest.approx(80 * (60 + 80) / 2, rel=0.02)
    assert (wall.role, wall.geometry.length) == ("obstacle", pytest.approx(40, abs=1))

    visitor.press("Plan", ".menu")
    visitor.wait("text=/A coverage of 95 % cannot be reached: at most/")
    visitor.settle("failed")
    ([[blind]],), _zone = visitor.data("map marks area", "x")
    assert 165 < min(blind) < max(blind) < 200


def test_a_task_moves_its_controls_and_a_link_keeps_them(visit):
    visitor, few = visit(f"{GREEDY}&cameras=3"), {"cameras": 3, "catalogue": "generic"}
    visitor.press("Real cameras and walls")
    visitor.press(PEOPLE)
    choose(visitor, "task", "Person")
    shows(visitor, greedy(**few, task="person"))
    assert chosen(visitor, "target_height") == "A whole body, to 1.8 m"
    assert f"{TASKS['person'].density:g} px/m" in chosen(visitor, "density")
    visitor.wait("text=A view counts at 0 and 1.8 m above the target")

    choose(visitor, "target_height", "The ground")
    visitor.wait("text=The pixel density holds for the ground")
    assert chosen(visitor, "task") == "None"
    choose(visitor, "target_height", "A face, at 1.6 m")
    fill(visitor, "steepest", "20")
    fill(visitor, "separation", "4")
    fill(visitor, "ceiling", "3.5")
    asked = {"target_height": 1.6, "steepest": 20, "separation": 4, "ceiling": 3.5}
    until(lambda: query(visitor).items() >= {k: str(v) for k, v in asked.items()}.items())
    plan = greedy(**few, **asked, density=TASKS["person"].density)
    shows(visitor, plan)
    shows(visit(urlsplit(visitor.page.url).query), plan)

    fill(visitor, "ceiling", "1.5")
    visitor.settle("failed")
    visitor.wait(".optics >> text=A target height of 1.6 m is not below any camera")


def test_a_fisheye_sees_all_round_and_has_no_knob_to_turn(visit):
    visitor = visit(f"{GREEDY}&view=beat")
    visitor.press("Optics, time and seed")
    visitor.press("Real cameras and walls")
    choose(visitor, "footprint", "Fisheye")
    plan = greedy(footprint="fisheye")
    shows(visitor, plan)
    visitor.wait("text=1 of 1 poses")
    until(lambda: len(visitor.data("map handles", "x")) == len(plan.cameras))
    visitor.slide("hfov", -2)
    shows(visitor, greedy(footprint="fisheye", hfov=358))


def test_a_saved_plans_walls_ceiling_and_target_height_hold_for_cameras_moved_by_hand(visit):
    asked = {"cameras": 2, "walls_only": True, "ceiling": 2.4, "target_height": 1.2}
    plan = greedy(COURT, footprint="fisheye", **asked)
    visitor = opening(visit, plan)
    visitor.wait("text=Mounted on a wall: cameras 1, 2")
    visitor.press(PEOPLE)
    assert chosen(visitor, "target_height") == "1.2 m"
    assert visitor.wait(".walls_only input").is_checked()

    visitor.press("Cameras", ".menu")
    visitor.wait(".camera-list")
    visitor.wait("img.preview")  # the last part to arrive that can move the map
    until(lambda: visitor.data("map handles", "x"))
    steady(visitor)
    drag(visitor, poses(plan)[0][:2], (23, 27))
    until(lambda: visitor.cameras()[0][:2] == pytest.approx((23, 20), abs=0.2))
    x, y, _ = visitor.cameras()[0]
    moved = [replace(plan.cameras[0], x=x, y=y), plan.cameras[1]]
    shows(visitor, camplace.evaluate(COURT, moved, **asked))
    assert y == pytest.approx(20)


def test_a_zones_task_and_angles_are_edited_and_survive_other_edits(visit):
    visitor = opening(visit, greedy(COURT, cameras=2))
    visitor.press("Your site")
    visitor.press("Draw and edit")
    visitor.wait("text=Click a shape")
    steady(visitor, "site")
    click(visitor, (4, 4), "site")
    until(lambda: visitor.wait(".shape-facing_within input").input_value() == "50")

    def becomes(door):
        until(lambda: saved_site(visitor).features[2] == door)
        return door

    choose(visitor, "shape-task", "Face")
    door = becomes(replace(DOOR, task="face", required=True))
    assert visitor.wait(".shape-target_height input").input_value() == "1.6"
    for name, text, value in [
        ("target_height", "1,5", (1.5,)),
        ("target_height", "1.4 1.9", (1.4, 1.9)),
        ("steepest", "25", 25),
        ("facing", "0", 0),
        ("facing_within", "45", 45),
        ("name", "gate", "gate"),
        ("most_cameras", "0", 0),
    ]:
        fill(visitor, f"shape-{name}", text)
        door = becomes(replace(door, **{name: value}))


def test_a_click_picks_a_camera_to_look_through_and_another_places_the_person(visit):
    plan = greedy(COURT, cameras=3, catalogue="generic", task="person", per_position=1)
    visitor = opening(visit, plan)
    assert not visitor.page.locator("[data-figure=view]").count()
    visitor.press("Cameras", ".menu")
    until(lambda: visitor.figure("view") == camera_view(plan, 1).caption)
    assert visitor.wait("img.preview").evaluate("(image) => image.naturalWidth") > 300
    steady(visitor)
    click(visitor, poses(plan)[1][:2])
    until(lambda: visitor.figure("view") == camera_view(plan, 2).caption)
    assert chosen(visitor, "camera-list").startswith("2. ")

    click(visitor, (12, 16))
    until(lambda: len(visitor.data("map handles", "x")) == 7)
    person = visitor.data("map handles", "x", "y")[-1]
    assert person == pytest.approx((12, 16), abs=0.2)
    until(lambda: visitor.figure("view") == camera_view(plan, 2, at=person).caption)


def test_ctrl_c_ends_the_server_and_its_workers(page):
    with Server() as served:
        Visitor(page, served.url, ENDLESS_BIP).settle("busy")
        [worker] = until(served.children)
        served.process.send_signal(signal.SIGINT)
        assert served.process.wait(PATIENCE) == 0
        assert not worker.is_running()
        assert "Traceback" not in served.log


def test_from_an_empty_cache_it_shows_the_site_and_how_far_compiling_has_got(page, tmp_path):
    with Server(env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}) as served:
        visitor = Visitor(page, served.url, "site=sevit&time_limit=1")
        visitor.wait("text=/Compiling kernel \\d+ of at most/")
        assert visitor.view()[1] >= 400
        [compiler] = until(served.children)
        until(lambda: compiler.nice() == 19)
        assert "Traceback" not in served.log
    until(lambda: not compiler.is_running() or compiler.status() == "zombie")


@pytest.mark.slow
def test_panel_serve_serves_it(page):
    entry = str(resources.files("camplace.apps") / "dashboard.py")
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    flags = [
        "--address",
        "127.0.0.1",
        "--port",
        str(port),
        "--allow-websocket-origin",
        f"127.0.0.1:{port}",
    ]
    with Server(["-m", "panel", "serve", entry, "--warm", *flags]) as served:
        visitor = Visitor(page, served.url, GREEDY)
        visitor.settle()
        visitor.slide("grid", 1)
        shows(visitor, greedy(grid=61))
    assert visitor.problems == []


def test_a_notebook_shows_it_opened_on_a_plan(page):
    kernels = pytest.importorskip("jupyter_client.manager")
    cell = """import camplace
plan = camplace.solve("busan", method="greedy", cameras=3)
plan.plot()  # this puts HoloViews and Panel in their notebook mode
shown = camplace.dashboard(plan)
shown"""

    def run(code):
        outputs = []
        reply = client.execute_interactive(code, output_hook=outputs.append, timeout=COMPILING)
        assert reply["content"]["status"] == "ok", reply["content"]
        return [each["content"]["data"] for each in outputs if each["msg_type"] == "execute_result"]

    # Playwright's event loop has this thread, and the kernel's client needs one of its own.
    with ThreadPoolExecutor(1) as thread:
        kernel, client = thread.submit(kernels.start_new_kernel, startup_timeout=PATIENCE).result()
        try:
            [output] = thread.submit(run, cell).result()
            url = re.match(r'<iframe src="(http://127.0.0.1:\d+/)"', output["text/html"])[1]
            visitor = Visitor(page, url)
            shows(visitor, greedy("busan", cameras=3))
            visitor.slide("cameras", 1)
            shows(visitor, greedy("busan", cameras=4))
            assert visitor.problems == []
            thread.submit(run, "shown.stop()").result()
            with pytest.raises(ConnectionRefusedError):
                socket.create_connection(("127.0.0.1", urlsplit(url).port))
        finally:
            client.stop_channels()
            thread.submit(kernel.shutdown_kernel, now=True).result()
