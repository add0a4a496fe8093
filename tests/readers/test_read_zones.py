"""What a zone asks of a view: its heights, angles, task and density."""

import re
from pathlib import Path

import numpy as np
import pytest
import shapely
from map_features import feature, metres, upload
from pyogrio import raw
from sample_plans import overhead

from camplace import InputError, evaluate, load_plan, load_site
from camplace.camera import pixel_density
from camplace.tasks import TASKS

GROUND, DOOR = feature((0, 0, 60, 20), role="ground"), (2, 2, 4, 4)


def with_door(**properties):
    return upload(metres(GROUND, feature(DOOR, role="target", **properties)))


@pytest.mark.parametrize(
    ("key", "written", "value"),
    [
        ("target_height", 0, (0,)),
        ("target_height", [1.8, "50 cm"], (0.5, 1.8)),
        ("target_height", "0;1.8", (0, 1.8)),
        ("target_height", "0, 1.8 m", (0, 1.8)),
        ("target_height", "1,6", (1.6,)),
        ("target_height", "160 cm", (1.6,)),
        ("target_height", "50-180 cm", (0.5, 1.8)),
        ("target_height", "(2:1,2)", (1, 2)),
        ("steepest", "20°", 20),
        ("facing", "South-West", 225),
        ("facing", 0, 0),
        ("facing", "-90", 270),
        ("task", " Face", "face"),
    ],
)
def test_a_property_is_read_as_people_write_it(key, written, value):
    (zone,) = with_door(**{key: written}).zones
    assert getattr(zone, key) == pytest.approx(value)


@pytest.mark.parametrize(
    ("properties", "cause"),
    [
        ({"target_height": "head"}, "target_height must be a number"),
        ({"target_height": "-1"}, "target height must be at least 0"),
        ({"steepest": 120}, "steepest must be above 0 and at most 90"),
        ({"task": "faces"}, "did you mean face"),
        ({"task": "face", "facing": "street"}, "bearing in degrees or a compass point"),
        ({"facing_within": 20}, "facing_within needs facing"),
    ],
)
def test_a_slip_is_refused_with_its_place(properties, cause):
    with pytest.raises(InputError, match=f"feature 2: .*{cause}"):
        with_door(**properties)


@pytest.mark.parametrize("foreign", [{"task": "mow"}, {"facing": "street"}, {"facing": "S"}])
def test_a_maps_own_task_or_facing_makes_no_zone_and_is_said(foreign):
    site = upload(metres(feature((0, 0, 60, 20), **foreign)))
    assert not site.zones
    assert any("ignored: 1" in note and next(iter(foreign)) in note for note in site.notes)


def test_beside_a_role_an_unknown_task_is_ignored_and_a_lone_facing_is_said():
    mown, facing = with_door(task="mow"), with_door(facing="S")
    assert (mown.zones, len(facing.zones)) == ((), 1)
    assert "unknown task 'mow'" in mown.notes[0]
    assert "facing alone" in facing.notes[0]


def test_zones_come_back_from_a_saved_site_and_a_plan(tmp_path):
    site = with_door(task="face", facing="N", steepest=40, target_height="0;1.8")
    assert site.notes == ()
    assert load_site(site.save(tmp_path / "site.geojson")) == site
    plan = evaluate(site, [overhead(10, 10, pixels=1600)], grid=30)
    assert load_plan(plan.to_dict()).site == site


def test_a_shapefiles_short_column_names_are_read(tmp_path):
    names = ["target_hei", "facing", "facing_wit"]
    columns = [np.array([each, np.nan]) for each in (1.6, 90.0, 20.0)]
    shapes = shapely.to_wkb([shapely.box(*DOOR), shapely.box(10, 0, 60, 20)])
    with pytest.warns(UserWarning, match="crs"):
        raw.write(tmp_path / "doors.shp", shapes, columns, names, geometry_type="Polygon")
    (zone,) = load_site(tmp_path / "doors.shp", crs="m").zones
    assert (zone.target_height, zone.facing, zone.facing_within) == ((1.6,), 90, 20)


def test_new_levels_leave_the_old_names_and_initials_alone():
    words = ["o", "d", "Observation", "overview", "outline", "discern", "characterise"]
    assert [pixel_density(word) for word in words] == [62.5, 25, 62.5, 20, 40, 80, 250]
    with pytest.raises(InputError, match="scrutinize"):
        pixel_density("s")


def test_the_manual_gives_the_figures_that_are_used():
    page = (Path(__file__).parents[2] / "docs/tasks.md").read_text("utf-8")
    for name, task in TASKS.items():
        row = re.search(rf"^\| `{name}` \|(.*)", page, re.MULTILINE)[1]
        figures = (*task.target_height, task.density, task.steepest, task.facing_within)
        assert re.findall(r"[\d.]+", row) == [f"{each:g}" for each in figures if each is not None]
    levels = re.findall(r"^\| `([a-z]+)` \| ([\d.]+) \|", page, re.MULTILINE)
    assert len(levels) == 11
    assert all(pixel_density(name) == float(density) for name, density in levels)
