"""What the browser tests do to a page and ask of it, and a small site to do it on."""

import json
from urllib.parse import parse_qsl, urlsplit

import shapely

import camplace
from benchmarks.dashboard_driver import until
from camplace.summary import coverage_words
from camplace.writers import render

GREEDY = "method=greedy"
DOOR = camplace.Feature(shapely.box(2, 2, 6, 6), "target", "door", facing=90, facing_within=50)
COURT = camplace.Site(
    (
        camplace.Feature(shapely.box(0, 0, 40, 30), "ground"),
        camplace.Feature(shapely.box(18, 12, 28, 20), "obstacle", height=2.5),
        DOOR,
    ),
    (0, 0, 40, 30),
    grid=30,
)


def poses(plan):
    return [(camera.x, camera.y, camera.pan) for camera in plan.cameras]


def shows(visitor, plan):
    """Wait until the map and the figures are this plan's."""
    visitor.settle()
    until(lambda: visitor.cameras() == poses(plan))
    until(lambda: visitor.figure("coverage") == coverage_words(plan, plan.coverage))
    until(lambda: visitor.figure("area") == coverage_words(plan, plan.area_coverage))
    visitor.settle()
    assert visitor.figure("cameras") == str(len(plan.cameras))


def greedy(site="sevit", **settings):
    return camplace.solve(site, method="greedy", **settings)


def query(visitor):
    return dict(parse_qsl(urlsplit(visitor.page.evaluate("location.href")).query))


def download(visitor, label):
    with visitor.page.expect_download() as started:
        visitor.press(label)
    return started.value.path().read_bytes()


def saved_site(visitor):
    return camplace.load_site(json.loads(download(visitor, "Save as a site file")))


def upload(visitor, place, files):
    listed = [
        {"name": name, "mimeType": "text/plain", "buffer": data} for name, data in files.items()
    ]
    visitor.page.locator(f".{place} input[type=file]").set_input_files(listed)


def fill(visitor, field, text):
    visitor.wait(f".{field} input").fill(text)
    visitor.page.keyboard.press("Enter")


def choose(visitor, menu, label):
    visitor.wait(f".{menu} select").select_option(label=label)


def chosen(visitor, menu):
    return visitor.wait(f".{menu} select").evaluate("(menu) => menu.selectedOptions[0].text")


def opening(visit, plan):
    visitor = visit(f"{GREEDY}&grid=20&view=files")
    upload(visitor, "plan-file", {"plan.json": render(plan, "json")})
    shows(visitor, plan)
    return visitor


def drag(visitor, start, end, plot="map", release=True):
    mouse = visitor.page.mouse
    mouse.move(*visitor.pixel(*start, plot))
    mouse.down()
    mouse.move(*visitor.pixel(*end, plot), steps=6)
    if release:
        mouse.up()


def steady(visitor, plot="map"):
    """Wait until a map shows the court, in a frame that has stopped moving."""
    frames = "new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"

    def corner():
        visitor.page.evaluate(frames)
        return visitor.pixel(40, 30, plot)

    until(lambda: visitor.view(plot)[1] < 100 and corner() == corner())


def click(visitor, point, plot="map"):
    visitor.page.mouse.click(*visitor.pixel(*point, plot))
