"""Footprints and poses, against hand-derived geometry."""

import math

import numpy as np
import pytest
import shapely

from camplace import Camera, CameraType, InputError
from camplace.camera import pixel_density
from camplace.footprint import has_footprint, outline, trapezoid
from camplace.settings import Settings
from camplace.sight.poses import Poses


def test_the_papers_camera_at_three_degrees():
    expected = [(0.367, -5.882), (57.010, -48.197), (57.010, 48.197), (0.367, 5.882)]
    assert trapezoid(Camera(0, 0, 0, 3)) == pytest.approx(np.array(expected), abs=5e-4)


def test_pan_turns_counter_clockwise_from_east():
    north = outline(Camera(100, 200, 90, 3))
    assert north.bounds == pytest.approx((51.803, 200.367, 148.197, 257.010), abs=5e-4)


def test_only_two_of_the_papers_tilts_have_a_footprint():
    poses = Poses(Settings())
    assert (len(poses), poses.offered) == (16, 120)
    assert {camera.tilt for camera in poses.mountings} == {1, 3}


def test_the_far_edge_must_meet_the_ground_within_range():
    assert has_footprint(Camera(0, 0, 0, 0, height=5, vfov=60, range=10))  # 5 / cos 60° = 10
    assert not has_footprint(Camera(0, 0, 0, 0, height=5, vfov=60, range=9.99))
    assert not has_footprint(Camera(0, 0, 0, 10, range=1e5))


def test_a_pinhole_is_narrower_by_the_cosine_of_half_its_vertical_view():
    paper = outline(Camera(0, 0, 0, 3))
    pinhole = outline(Camera(0, 0, 0, 3, range=200, footprint="pinhole"))
    assert pinhole.area / paper.area == pytest.approx(math.cos(math.radians(40)))


@pytest.mark.parametrize("tilt", [10, 30])
def test_a_view_of_the_horizon_ends_at_its_range(tilt):
    shape = outline(Camera(0, 0, 0, tilt, height=6, range=10, footprint="pinhole"))
    assert np.hypot(*shapely.get_coordinates(shape).T).max() == pytest.approx(8)


def test_pixel_density_cuts_the_footprint():
    """2000 px over 90° is 1000 px/m at 1 m, so 100 px/m reach 10 m: 8 m along the ground."""
    camera = Camera(0, 0, 0, 20, height=6, hfov=90, footprint="pinhole", pixels=2000)
    assert outline(camera, 100).bounds[2] == pytest.approx(8)
    assert outline(camera, 200).is_empty


def test_dori_levels_by_name():
    names = ["detect", "Observation", "recognize", "I", "40", 12.5]
    assert [pixel_density(name) for name in names] == [25, 62.5, 125, 250, 40, 12.5]
    with pytest.raises(InputError, match="pixels per metre"):
        pixel_density("sharp")


def test_a_step_is_one_option_and_only_pan_wraps():
    types = [CameraType("a", heights=(5, 7)), CameraType("b", vfov=60, heights=(3, 6.5))]
    poses = Poses(Settings(catalogue=types))
    pose = poses.by_likeness(Camera(0, 0, 0, 3, type="a"))[0]

    def stepped(variable, direction):
        step = poses.step(pose, variable, direction)
        camera = step is not None and poses.at(step, 0, 0)
        return camera and (camera.pan, camera.tilt, camera.height, camera.type)

    assert stepped("pan", -1) == (315, 3, 7, "a")
    assert stepped("tilt", -1) == (0, 1, 7, "a")
    assert stepped("height", -1) == (0, 3, 5, "a")
    assert stepped("type", +1) == (0, 3, 6.5, "b")
    assert not any([stepped("tilt", +1), stepped("height", +1), stepped("type", -1)])
