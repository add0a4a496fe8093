"""Pictures of sites, plans and cameras.

A `Scene` says what a picture shows. `interactive` draws scenes with Bokeh and `still` with
Matplotlib; the `*_map` functions are short for the first. Both libraries load only when needed.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from ..camera import Camera
from ..errors import InputError, UnreachableError, number, whole
from ..grid import Grid
from ..plan import Plan
from ..site import Site
from ..support.words import printable
from .layers import Scene, common_frame
from .scenes import blind_scene, plan_scene, site_scene, stage_scenes
from .side import side_scene

if TYPE_CHECKING:
    from .own_view import CameraView
    from .stills import Still

__all__ = [
    "blind_map",
    "blind_scene",
    "camera_view",
    "interactive",
    "notebook_bundle",
    "plan_map",
    "plan_scene",
    "side_scene",
    "side_view",
    "site_map",
    "site_scene",
    "stage_maps",
    "stage_scenes",
    "still",
]

Subject = Scene | Plan | Site | Camera


def interactive(subject: Subject | Sequence[Subject], size: int | None = None) -> Any:
    """A HoloViews picture of one subject, or of several with linked zoom. `size` is in pixels."""
    from .live import draw

    return draw(_scenes(subject), None if size is None else whole("size", size, 100, 10_000))


def still(
    subject: Subject | Sequence[Subject], width: float | None = None, columns: int | None = None
) -> Still:
    """A picture for print, `width` inches wide, of one subject or of several in `columns`."""
    from .stills import Still

    scenes = _scenes(subject)
    if columns is None:
        wide = all(scene.aspect > 2.5 for scene in scenes)
        columns = 1 if wide else 3 if len(scenes) in (3, 6, 9) else 2
    columns = min(whole("columns", columns, 1), len(scenes))
    if width is None:
        width = 6.5 if columns == 1 else 7.2 if columns == 2 else 3.2 * columns
        width *= max(scene.lettering for scene in scenes) ** 0.6  # room for larger words
    return Still(scenes, number("width", width, 1.5 * columns, 100), columns)


def camera_view(plan: Plan, number: int, at: tuple[float, float] | None = None) -> CameraView:
    """The picture that camera `number`, from 1 as on the map, would take of a person `at` (x, y).

    Without `at`, the person stands on a target that the camera counts, in a zone if it can. The
    result is a still with a `caption`, the `face_pixels`, and the `faults` that stop the view from
    counting.
    """
    from .own_view import view_of

    return view_of(plan, number, at)


def plan_map(plan: Plan) -> Any:
    """Short for `interactive` of a plan."""
    return interactive(plan)


def site_map(site: Site, grid: Grid | int | None = None) -> Any:
    """Short for `interactive` of `site_scene`."""
    return interactive(site_scene(site, grid))


def stage_maps(plan: Plan, bip: Plan | None = None) -> Any:
    """Short for `interactive` of `stage_scenes`."""
    return interactive(stage_scenes(plan, bip))


def blind_map(site: Site, error: UnreachableError) -> Any:
    """Short for `interactive` of `blind_scene`."""
    return interactive(blind_scene(site, error))


def side_view(camera: Camera) -> Any:
    """Short for `interactive` of a camera."""
    return interactive(camera)


def notebook_bundle(plan: Plan) -> dict[str, Any]:
    """What a notebook shows for a plan."""
    return plan._repr_mimebundle_()


def _scenes(subject: Any) -> list[Scene]:
    if not isinstance(subject, list | tuple):
        return [_scene(subject)]
    if not subject:
        raise InputError("there is nothing to draw")
    if len(subject) == 1:
        return [_scene(subject[0])]
    scenes = [
        plan_scene(each, printable(each.settings.method), numbers=False)
        if isinstance(each, Plan)
        else _scene(each)
        for each in subject
    ]
    return common_frame(scenes)


def _scene(subject: Any) -> Scene:
    if isinstance(subject, Scene):
        return subject
    if isinstance(subject, Plan):
        return plan_scene(subject)
    if isinstance(subject, Site):
        return site_scene(subject)
    if isinstance(subject, Camera):
        return side_scene(subject)
    raise InputError(f"only a plan, a site, a camera or a scene can be drawn, not {subject!r:.60}")
