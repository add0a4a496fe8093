"""Uneven ground in the dashboard: dropped rasters, live sliders, and what a flat plan misses."""

import json
from dataclasses import replace

import numpy as np
import pytest
import rasterio
import shapely

import camplace
from benchmarks.dashboard_driver import until
from camplace.apps.controls.optics import describe
from camplace.apps.controls.useful import useful_range
from camplace.apps.maps.drawing import Artist
from camplace.apps.maps.figures import figures_html
from camplace.apps.maps.flat_plan import levelled, misses
from camplace.apps.state.bundled import builtin_site, title
from camplace.apps.state.solver import Request, State
from camplace.apps.state.work import Work, from_texts, to_texts
from camplace.apps.tabs.paper_figures import published_html
from camplace.apps.tabs.site.terrain import may_be_heights
from camplace.settings import Settings
from camplace.summary import coverage_words
from tests.apps.browsing import (
    COURT,
    GREEDY,
    choose,
    chosen,
    click,
    fill,
    greedy,
    opening,
    query,
    saved_site,
    shows,
    steady,
    upload,
)
from tests.apps.test_keeping import kept
from tests.apps.test_site_editor import floor_plan

X = np.tile(np.arange(0.5, 40), (30, 1))
RIDGE = 10 + np.maximum(12 - np.abs(X - 10.5) * 3, 0)  # 12 m high, from x = 6.5 to 14.5
NORTH_UP = (1, 0, 0, 0, -1, 30)
HILL = replace(COURT, terrain=camplace.Terrain(camplace.Elevations(RIDGE, NORTH_UP)))


def esri_grid(values):
    head = "ncols 40\nnrows 30\nxllcorner 0\nyllcorner 0\ncellsize 1\n"
    return (head + "\n".join(" ".join(map(str, row)) for row in values)).encode()


def geotiff(values, bands=1):
    shape = {"width": 40, "height": 30, "count": bands, "dtype": "float32"}
    with rasterio.MemoryFile() as file:
        with file.open(driver="GTiff", transform=rasterio.Affine(*NORTH_UP), **shape) as raster:
            raster.write(np.array([values] * bands))
        return file.read()


def say(visitor, name, kind):
    visitor.page.get_by_label(f"{name} is").select_option(label=kind)


def test_only_rasters_that_could_hold_heights_are_asked_about():
    assert may_be_heights(geotiff(RIDGE), False)
    assert may_be_heights(esri_grid(RIDGE), False)
    for other in (geotiff(RIDGE, 3), floor_plan("tiff"), floor_plan(), b"II, a table"):
        assert not may_be_heights(other, False)


def test_an_edit_sends_the_terrain_neither_to_the_store_nor_to_the_map():
    edited = replace(HILL, features=HILL.features[:1])
    before, after = (Work({"site": "own"}, (site, COURT)) for site in (HILL, edited))
    texts, news = to_texts(before, None), to_texts(after, before)
    assert HILL.terrain.to_dict()["ground"]["values"] not in "".join(news.values())
    assert from_texts(texts | news).sites == (edited, COURT)
    assert json.loads(news["rest"])["format"] == 2  # or an older camplace would read it as flat
    artist = Artist()
    assert (
        artist.site(HILL).sources["terrain image"] is artist.site(edited).sources["terrain image"]
    )


def test_a_running_plan_is_shown_without_tracing_a_footprint():
    site = replace(HILL)
    plan = replace(greedy(HILL, cameras=2), site=site, ended="running")
    assert len(Artist().plan(plan).sources["cameras"]["x"]) == 2
    assert 'data-figure="area">…' in figures_html(State(Request(site, {}), True, plan))
    assert not site.walls.known_outlines


def test_the_optics_are_a_pinholes_that_can_look_uphill():
    # The paper's trapezoid passes a range of 60 m from any height over 9.4 m. A pinhole does not.
    assert useful_range("height", {})[1] < 10 < useful_range("height", {}, HILL)[1]
    flat, steep = (describe(Settings(footprint="pinhole"), slope) for slope in (0, 30))
    assert flat[0] != steep[0]
    assert "30° to look uphill" in steep[1]


def test_a_flat_plan_misses_the_far_side_of_a_ridge():
    strip, pole = shapely.box(20, 0, 40, 30), shapely.Point(0.5, 15)
    shapes = camplace.Feature(strip, "target"), camplace.Feature(pole, "mount")
    site = replace(HILL, features=shapes)
    asked = levelled(Request(site, {"method": "greedy", "cameras": 1, "grid": 20}))
    flat = camplace.solve(asked.site, **asked.settings)
    assert (flat.site.terrain, flat.cameras[0].footprint, flat.coverage) == (None, "pinhole", 1)
    words, data = misses(site, flat)  # the lens is 5 m below the crest
    assert "claims <b>100.00 %</b>, really sees <b>0.00 %</b>" in words
    [[[xs]]] = data["missed area"]["x"]
    assert (min(xs), max(xs)) == (20, 40)


def test_the_river_bank_is_a_link_and_one_switch_shows_what_a_flat_plan_misses(visit):
    visitor = visit(f"site=river-bank&{GREEDY}&cameras=5&grid=30&view=files")
    shows(visitor, plan := greedy("river-bank", cameras=5, grid=30))
    assert "camplace solve river-bank " in visitor.wait(".command pre").inner_text()
    level = replace(plan.site, terrain=plan.site.terrain.levelled)
    flat = greedy(level, cameras=5, grid=30, footprint="pinhole")
    visitor.press("Show what a flat plan would miss")
    line = visitor.figure("flat")
    for each in (flat, camplace.evaluate(plan.site, flat), plan):
        assert coverage_words(each, each.coverage) in line
    assert visitor.data("map missed area", "fill")
    assert "tilt_step" not in query(visitor)
    assert "flat ground only" in published_html(plan.site)
    choose(visitor, "site", title(builtin_site("sevit")))
    shows(visitor, greedy(cameras=5))
    assert not visitor.page.locator(".flat-plan >> visible=true").count()
    assert not visitor.data("map missed area", "fill")


def test_rasters_join_the_open_site_and_outlast_edits_undo_and_a_reload(visit):
    visitor = opening(visit, greedy(COURT, cameras=2))
    visitor.press("Your site", ".menu")
    upload(visitor, "site-file", {"dem.asc": esri_grid(RIDGE)})
    visitor.wait("text=What is dem.asc?")
    say(visitor, "dem.asc", "The ground")
    visitor.wait("text=ground from 10.0 to 22.0 m")
    upload(visitor, "site-file", {"trees.tif": geotiff(5.0 * (X > 37))})
    say(visitor, "trees.tif", "Heights above the ground")
    visitor.wait("text=1 raster of heights above the ground")
    visitor.press("Draw and edit")
    steady(visitor, "site")

    def is_chosen():  # the page may still be taking up the last raster
        click(visitor, (23, 16), "site")
        visitor.page.wait_for_timeout(1000)
        return visitor.page.locator(".shape-min_height input").first.is_visible()

    until(is_chosen)
    fill(visitor, "shape-min_height", "2")
    site = until(lambda: (saved := saved_site(visitor)).overhead and saved)
    assert (len(site.features), site.overhead[0].min_height) == (3, 2)
    assert site.elevation((10.5, 5)) == pytest.approx(22)
    assert site.terrain.solid.area == pytest.approx(90)
    visitor.press("Remove the terrain")
    until(lambda: kept(visitor).get("terrain of each") == [None])
    assert saved_site(visitor).features == site.features
    visitor.press("Undo")
    until(lambda: kept(visitor).get("terrain of each") == [0])
    visitor.page.reload(wait_until="commit")
    visitor.wait("text=ground from 10.0 to 22.0 m")
    assert saved_site(visitor).terrain == site.terrain


def test_a_raster_alone_is_a_site_in_its_unit_and_an_outline_narrows_it(visit):
    visitor = visit(f"{GREEDY}&cameras=2&view=site", state="")
    visitor.wait("text=It measures")
    upload(visitor, "site-file", {"dem.tif": geotiff(RIDGE)})
    say(visitor, "dem.tif", "The ground")
    assert chosen(visitor, "raster-for") == "A new site"
    visitor.wait("text=It measures 40.0 × 30.0 m. Its terrain has ground from 10.0 to 22.0 m")
    choose(visitor, "elevation-unit", "Feet")
    visitor.wait("text=ground from 3.0 to 6.7 m")
    yard = camplace.Site((camplace.Feature(shapely.box(5, 5, 25, 15), "ground"),), (5, 5, 25, 15))
    upload(visitor, "site-file", {"yard.geojson": json.dumps(yard.to_geojson()).encode()})
    visitor.wait("text=It measures 20.0 × 10.0 m. Its terrain has ground from 3.0 to 6.7 m")


def test_a_camera_on_a_terrain_can_look_uphill_and_gives_its_elevation(visit):
    camera = camplace.Camera(2, 15, 0, 30, 3, footprint="pinhole")
    visitor = opening(visit, camplace.evaluate(HILL, [camera], cameras=1))
    visitor.press("Cameras", ".menu")
    visitor.wait("img.preview")
    fill(visitor, "camera-down", "-60")
    shows(visitor, camplace.evaluate(HILL, [replace(camera, tilt=110)], cameras=1))
    until(lambda: "60° up" in chosen(visitor, "camera-list"))
    visitor.wait("text=The lens is at an elevation of 13.0 m")
