"""Plans are stored for ever: they load back whole, and a damaged one is refused with the cause."""

import copy
import json
from dataclasses import fields, replace
from pathlib import Path

import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from sample_plans import two_thirds

import camplace
from camplace import Camera, CameraType, Feature, InputError, Plan, Site
from camplace.grid import Grid
from camplace.plan import Milestone, Move
from camplace.readers.plans import plan_from_dict
from camplace.settings import Settings
from camplace.writers import render

FORMAT_1 = Path(__file__).parents[1] / "releases/42eaf76/plan_format_1.json"

shares, lengths, places = st.floats(0, 1), st.floats(0.1, 100), st.floats(-1e7, 1e7)
names = st.text(max_size=8)
optics = {
    "hfov": st.floats(1, 170),
    "range": lengths,
    "price": lengths,
    "pixels": st.none() | st.integers(1, 8000),
    "footprint": st.sampled_from(["paper", "pinhole"]),
}
cameras = st.builds(
    Camera,
    places,
    places,
    places,
    st.floats(-90, 90),
    type=names,
    installed=st.booleans(),
    **optics,
)
shapes = st.one_of(
    st.builds(shapely.Point, places, places),
    st.builds(
        lambda x, y, side: shapely.LineString([(x, y), (x + side, y)]), places, places, lengths
    ),
    st.builds(
        lambda x, side: shapely.Point(x, 0).buffer(side, 2).exterior.buffer(0.01, 1),
        places,
        lengths,
    ),
    st.builds(
        lambda x: shapely.GeometryCollection([shapely.Point(x, 1), shapely.box(0, 0, 1, 1)]), places
    ),
    st.sampled_from([shapely.Polygon(), shapely.Point(), shapely.MultiPolygon()]),
)
features = st.builds(
    Feature,
    shapes,
    st.sampled_from(["target", "mount", "ground", "obstacle", "backdrop"]),
    names,
    height=st.none() | lengths,
    weight=st.none() | shares,
    required=st.booleans(),
    views=st.integers(1, 3),
    density=shares,
)
sites = st.builds(
    Site,
    st.lists(features, max_size=3),
    st.tuples(st.just(0), st.just(-1), lengths, lengths),
    names,
    grid=st.none() | st.integers(1, 99),
    attribution=names,
    notes=st.lists(names, max_size=2),
)
settings = st.builds(
    Settings,
    method=names,
    cameras=st.none() | st.integers(1, 9),
    seed=st.integers(0, 2**53),
    area=st.booleans(),
    height=st.none() | st.lists(lengths, min_size=1, max_size=2),
    catalogue=st.lists(st.builds(CameraType, names, **optics), max_size=1),
    installed=st.lists(cameras, max_size=1),
)


@st.composite
def plans(draw, site=None):
    stages = site is None
    site = site or draw(sites)
    placed = tuple(draw(st.lists(cameras, max_size=3)))
    move = st.builds(Move, st.integers(0, 9), st.just(0), st.just("pan"), cameras, shares)
    milestone = st.builds(
        Milestone, lengths, st.integers(0, 9), lengths, shares, st.none() | shares
    )
    plan = Plan(
        site=site,
        settings=draw(settings),
        grid=Grid(site.bbox, draw(st.integers(1, 4000))),
        cameras=placed,
        coverage=draw(st.just(0.0) | st.floats(1e-9, 1)),
        status=draw(st.sampled_from(["optimal", "feasible", "short"])),
        bound=(bound := draw(st.none() | lengths)),
        is_bound_anywhere=bound is not None and draw(st.booleans()),
        seconds=draw(lengths),
        ended=draw(names),
        iterations=draw(st.none() | st.integers(0, 10**12)),
        stages=tuple(draw(st.lists(plans(site), max_size=2))) if stages else (),
        moves=tuple(draw(st.lists(move, max_size=2))) if placed else (),
        trace=tuple(draw(st.lists(milestone, max_size=2))),
        notes=tuple(draw(st.lists(names, max_size=2))),
        versions=draw(st.dictionaries(names, names, max_size=2)),
    )
    vars(plan)["area_coverage"] = draw(shares)
    return plan


@pytest.fixture
def stored():
    return json.loads(FORMAT_1.read_text())


@given(plans())
def test_any_plan_loads_back_equal_from_strict_json(plan):
    text = render(plan, "json")
    loaded = plan_from_dict(json.loads(text, parse_constant=pytest.fail))
    assert loaded == plan
    assert loaded.area_coverage == plan.area_coverage
    assert render(loaded, "json") == text


def test_every_field_of_a_plan_is_stored():
    """A field added to Plan must be added to the file."""
    keys = {"is_bound_anywhere": "bound_holds"}
    wanted = {keys.get(field.name, field.name) for field in fields(Plan) if field.compare}
    assert wanted <= set(two_thirds().to_dict())


def test_stored_figures_are_kept_not_recounted(stored):
    plan = plan_from_dict(stored | {"coverage": 0.25, "area_coverage": 0.125})
    assert (plan.coverage, plan.area_coverage) == (0.25, 0.125)


def test_a_saved_plan_reruns_to_the_same_cameras(tmp_path):
    plan = camplace.solve("sevit", method="greedy", grid=30, height=[6, 7], seed=3)
    loaded = camplace.load_plan(plan.save(tmp_path / "plan.json"))
    assert camplace.solve(loaded.site, **loaded.settings.to_dict()).cameras == plan.cameras


def test_a_site_keeps_its_place_on_the_map():
    plan = two_thirds()
    site = replace(plan.site, crs="EPSG:3067", source_crs="EPSG:4326")
    assert plan_from_dict(replace(plan, site=site).to_dict()).site == site


def test_keys_from_a_later_version_are_skipped_and_lost_settings_are_named(stored):
    plan = plan_from_dict(stored)
    stored["weather"] = stored["cameras"][0]["colour"] = stored["settings"]["zoom"] = 1
    later = plan_from_dict(stored)
    assert replace(later, notes=plan.notes) == plan
    assert "zoom" in later.notes[-1]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"format": 99}, "format 99.*upgrade"),
        ({"format": "1"}, "format must be a number"),
        ({"coverage": 95}, "coverage must be"),
        ({"area_coverage": float("nan")}, "area_coverage must be a finite"),
        ({"status": "great"}, "status must be one of"),
        ({"cameras": [{"x": 1}]}, r'cameras\[0\]: "y" is missing'),
        ({"cameras": []}, r"moves\[0\]: index"),
        ({"grid": {"cells": 10**6}}, "grid: cells must be"),
        ({"site": "sevit"}, "site: expected an object"),
    ],
)
def test_a_malformed_plan_is_refused_with_the_place_and_cause(stored, change, cause):
    with pytest.raises(InputError, match=cause):
        plan_from_dict(stored | change)


def places_in(value, place=()):
    """The path to every value, looking at only the first item of each list."""
    items = value.items() if isinstance(value, dict) else []
    for key, item in enumerate(value[:1]) if isinstance(value, list) else items:
        yield (*place, key)
        yield from places_in(item, (*place, key))


def test_no_damage_to_any_one_value_gives_a_traceback(stored):
    refused = 0
    for *parents, key in places_in(stored):
        for junk in (None, "x", -1, 1e999, True, [], [[1]], {}, {"a": 1}, KeyError):
            holder = damaged = copy.deepcopy(stored)
            for parent in parents:
                holder = holder[parent]
            holder[key] = junk
            if junk is KeyError:
                del holder[key]
            try:
                render(plan_from_dict(damaged), "json")
            except InputError:
                refused += 1
    assert refused > 500
