"""Indoor maps: their storeys, their buildings, and the warning when little is left to watch."""

import json

import pytest
import shapely
from map_features import feature, metres, upload

from camplace import Feature, Site, evaluate
from camplace.cli import main
from camplace.errors import InputError
from camplace.messages import is_warning
from camplace.readers import read_site

ROOMS = {"ground": "indoor=room"}


def strip(west, east, **tags):
    return feature((west, 0, east, 10), **tags)


def warnings(site):
    return [note for note in site.notes if is_warning(note)]


HOUSE = metres(
    strip(0, 1, indoor="room", level="0"),
    strip(1, 3, indoor="room", level="0;1"),
    strip(3, 7, indoor="room", level="-2--1"),
    strip(7, 15, indoor="room", level=1.0, repeat_on="3-5"),
    strip(15, 31, indoor="room", level="-1-1"),
    strip(31, 63, indoor="room"),
    strip(63, 127, indoor="room", level="0.5"),
)


@pytest.mark.parametrize(
    ("level", "metres_long"),
    [(None, 19), (0, 19), ("1.0", 26), (-1, 20), ("-2", 4), (4, 8), (0.5, 64), ("all", 127)],
)
def test_one_storey_is_read(level, metres_long):
    site = upload(HOUSE, level=level, **ROOMS)
    assert site.target.area == 10 * metres_long
    assert site.is_indoors


def test_the_other_storeys_are_named_and_a_missing_one_is_refused():
    notes = " ".join(upload(HOUSE, **ROOMS).notes)
    assert "Level 0 was read. The map also has 0.5, 1, 3, 4, 5, -1, -2" in notes
    assert "indoor=room (3)" in notes and "name no level were left out: 1" in notes
    with pytest.raises(InputError, match="--level 2 is not one of the map's levels: 0, "):
        upload(HOUSE, level=2, **ROOMS)
    with pytest.raises(InputError, match="no feature has a level"):
        upload(metres(strip(0, 9)), level=2)


@pytest.mark.parametrize(("level", "area"), [(0, 190), (1, 260), (4, 80)])
def test_a_selector_finds_a_level_in_a_list_and_chooses_it(level, area):
    assert upload(HOUSE, ground=f"level={level}").target.area == area


@pytest.mark.parametrize("names", [(1, 2, -1), ("G", "1", "B1"), ("1F", "2F", "B1F")])
def test_a_floor_is_a_storey(names):
    plan = metres(*(strip(0, 10 + n, role="ground", Floor=name) for n, name in enumerate(names)))
    assert [upload(plan, level=each).target.area for each in (None, *names)] == [100, 100, 110, 120]


def test_walls_alone_make_storeys():
    walls = [feature(shapely.LineString([(n, 0), (n, 9)]), kind="wall", floor=n) for n in (1, 2)]
    assert len(upload(metres(*walls), ground="extent").having("obstacle")) == 1


@pytest.mark.parametrize(("level", "area"), [(None, 99), (1, 200), ("L2", 200), ("b-2", 200)])
def test_imdf_names_its_levels_in_another_file(level, area):
    def part(kind, shape, key="", **properties):
        return feature(shape, **properties) | {"feature_type": kind, "id": key}

    hall = (0, 0, 30, 10)
    files = {
        "footprint": [part("footprint", hall, category="ground")],
        "level": [
            part("level", hall, "b-2", ordinal=1, short_name={"en": "L2"}),
            part("level", hall, "f-1", ordinal=0, short_name={"en": "L1"}),
        ],
        "unit": [
            part("unit", (0, 0, 10, 10), level_id="f-1", category="room", name={"en": "Hall"}),
            part("unit", (1, 1, 2, 2), level_id="f-1", category="column"),
            part("unit", (0, 0, 20, 10), level_id="b-2", category="room", name={"en": "Hall"}),
        ],
    }
    given = {f"{name}.geojson": json.dumps(metres(*each)).encode() for name, each in files.items()}
    site = read_site(given, ground="category=room", level=level)
    assert (site.target.area, site.having("ground")[0].name) == (area, "Hall")


def test_an_outdoor_map_keeps_what_names_a_level():
    town = metres(
        strip(0, 100, leisure="park", floor="grass"),
        strip(100, 110, leisure="park", level="1"),
        strip(10, 20, building="yes", level="1"),
        strip(30, 40, building="yes", floor=5),
        feature(shapely.Point(15, 5), shop="kiosk", indoor="yes", level="-1"),
    )
    site = upload(town, ground="leisure=park")
    assert (site.target.area, site.is_indoors) == (900, False)
    assert "Level" not in " ".join(site.notes)
    assert upload(town, ground="leisure=park", level=1).target.area == 900


@pytest.mark.parametrize("tags", [{"indoor": "room"}, {"use": "shop"}])
def test_a_building_is_solid_only_round_the_ground_inside_it(tags):
    rooms = [strip(0, 10, **tags), strip(10.001, 20, **tags)]
    site = upload(metres(strip(0, 30, building="mall"), *rooms), ground=next(iter(tags)))
    assert (site.target.area, site.solid.area) == pytest.approx((200, 100), abs=0.011)
    assert site.solid.bounds[0] == pytest.approx(20)
    assert site.is_indoors and not warnings(site)


def test_indoor_walls_and_columns_block():
    ring = shapely.LineString(shapely.box(1, 1, 2, 2).exterior)
    things = [feature(ring, indoor="column"), feature((5, 2, 10, 7), indoor="wall")]
    things += [feature((12, 0, 12.5, 10), indoor="wall")]
    site = upload(metres(strip(0, 20, indoor="room"), *things), **ROOMS)
    assert site.solid.area == pytest.approx(1 + 20 * 0.02 + 5)


PLOT = metres(strip(0, 100, landuse="retail"), strip(0, 97, building="mall"))


def test_a_sliver_is_a_warning_that_names_what_took_the_rest():
    site = upload(PLOT, ground="landuse=retail")
    (said,) = warnings(site)
    assert "only 30 m² of the 1,000 m²" in said and said.endswith("building.")
    assert warnings(upload(site.to_geojson())) == [said]
    assert "only 30 m²" in evaluate(site, [], grid=50).summary()


def test_a_shore_or_an_extent_that_leaves_nothing_is_named():
    coast = metres(strip(0, 10, kind="water"), strip(50, 60, kind="land"))
    with pytest.raises(InputError, match="nothing is left to watch, as only land within 5 m"):
        upload(coast, shore=5)
    with pytest.raises(InputError, match="nothing is left to watch: all of it lies outside"):
        upload(coast, extent="0,0,20,10")


@pytest.mark.parametrize(
    ("target", "status", "said"),
    [
        (shapely.box(0, 0, 10.5, 10), 0, "\nWarning: only 5 m² of the 105 m²"),
        (shapely.box(1, 1, 9, 9), 2, "\nWarning: nothing of the 64 m²"),
        (shapely.box(50, 0, 60, 9), 2, "outside the site's extent"),
        (shapely.Point(5, 5), 0, "inside an obstacle. Obstacles took the rest, chiefly: shed."),
        (shapely.Point(), 2, "Error: the site has no target area, line or point"),
        (shapely.Point(10, 5), 0, ""),
        (shapely.LineString([(12, 0), (12, 9)]), 0, ""),
    ],
)
def test_the_command_warns_and_fails_without_a_target(tmp_path, capsys, target, status, said):
    features = Feature(target, "target"), Feature(shapely.box(0, 0, 10, 10), "obstacle", "shed")
    path = Site(features, (0, 0, 20, 10)).save(tmp_path / "site.geojson")
    assert main(["site", str(path)]) == status
    messages = capsys.readouterr().err
    assert said in messages and bool(said) == bool(messages)
