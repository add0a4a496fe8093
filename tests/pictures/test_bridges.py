"""A backdrop over the ground, such as a bridge: it shows, and a pole within it is noted."""

import io
from dataclasses import replace

import numpy as np
import shapely
from PIL import Image
from sample_plans import two_thirds, yard

import camplace
from camplace import Feature
from camplace.pictures import site_scene, still

BRIDGE = Feature(shapely.box(26, 0, 34, 20), "backdrop", "Old Way")


def notes(plan):
    return [note for note in plan.notes if "within the outline" in note]


def test_the_ground_does_not_hide_a_bridge():
    def middle(site):
        scene = replace(site_scene(site), title="", subtitle="")
        picture = np.asarray(Image.open(io.BytesIO(still(scene).render("png"))).convert("L"))
        return np.median(picture[:, picture.shape[1] // 2][picture[:, picture.shape[1] // 2] < 255])

    assert middle(yard(BRIDGE)) < middle(yard()) - 20


def test_a_pole_within_a_bridge_is_noted_and_a_cap_keeps_it_out():
    (note,) = notes(two_thirds(yard(BRIDGE)))
    assert "of 'Old Way', for camera 2." in note and "most_cameras 0" in note
    plan = camplace.solve(yard(replace(BRIDGE, most_cameras=0)), method="greedy", grid=12)
    assert not any(26 <= camera.x <= 34 for camera in plan.cameras) and not notes(plan)


def test_water_a_district_and_a_drawn_mount_need_no_note():
    water, district = (
        replace(BRIDGE, name="water"),
        replace(BRIDGE, geometry=shapely.box(0, 0, 60, 20)),
    )
    for features in ([water], [district], [BRIDGE, Feature(shapely.Point(30, 10), "mount")]):
        assert notes(two_thirds(yard(*features))) == []


def test_two_decks_are_one_fill():
    lower = replace(BRIDGE, geometry=shapely.box(28, 0, 32, 20))
    fills = [e for e in site_scene(yard(BRIDGE, lower)).layers if e.key in ("backdrop", "overhead")]
    assert [shapely.area(each.shapes).sum() for each in fills] == [160, 160]
