"""The poses on offer: every pan, tilt, height and camera type that has a footprint."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from ..camera import Camera
from ..errors import InputError
from ..footprint import radius
from ..messages import Mention, Message
from ..settings import Settings
from .criteria import Criteria, counted_ahead

FIRST_TILT, LAST_PAPER_TILT = 1.0, 29.0
TILT_STEP = {"paper": 2.0, "pinhole": 10.0, "fisheye": 10.0}
MAX_POSES = 20_000
_AMPLE = 10.0  # square metres: a footprint that is worth advising


class Poses:
    """Cameras at the origin. Pose number p is mounting p // len(pans) at pan p % len(pans)."""

    def __init__(
        self,
        settings: Settings,
        criteria: Sequence[Criteria] = (),
        mount_heights: Sequence[float] = (),
        slope: float = 0.0,
    ) -> None:
        """`criteria` are those of the targets; a pose is on offer if it can meet any of them.

        With a `slope`, in degrees, tilts go on by as much, to look uphill.
        """
        more = [height for height in mount_heights if height <= (settings.ceiling or math.inf)]
        self.criteria = list(criteria) or [Criteria.of(settings)]
        self._settings, self.types = settings, settings.types
        # Each setting of a zoom counts as a type of its own.
        self._lenses = [
            (lens, sorted({*kind.heights, *more})) for kind in self.types for lens in kind.cameras()
        ]
        count = math.ceil(360 / settings.pan_step - 1e-9)
        count = 1 if all(lens.hfov == 360 for lens, _ in self._lenses) else count
        self.pans = [round(step * settings.pan_step, 9) for step in range(count)]
        self.mountings: list[Camera] = []  # each tilt, height and type with a footprint, at pan 0
        self.outlines: list[shapely.Geometry] = []  # of the ground that each can watch, if flat
        self.offered = 0
        self._numbers: dict[tuple[int, int, int], int] = {}
        unturned = list(dict.fromkeys(each._replace(facings=()) for each in self.criteria))
        for type_number, (lens, heights) in enumerate(self._lenses):
            for height_number, height in enumerate(heights):
                tilted = self._tilted(replace(lens, height=height), settings.tilt_step, slope)
                last = None  # with a footprint: a tilt that looks uphill has one much like it
                for tilt_number, camera in enumerate(tilted):
                    self.offered += len(self.pans)
                    first, *more = (counted_ahead(camera, each) for each in unturned)
                    outline = shapely.union_all([first, *more]) if more else first
                    if slope and last and camera.tilt > self._last_tilt(camera, settings.tilt_step):
                        outline = last
                    if outline.area > 0:
                        last = outline
                        self._numbers[tilt_number, height_number, type_number] = len(self.mountings)
                        self.mountings.append(camera)
                        self.outlines.append(outline)
                    if len(self) > MAX_POSES:
                        raise InputError(
                            f"there are more than {MAX_POSES:,} poses, which is the limit: "
                            "use larger pan or tilt steps, or fewer heights and types"
                        )
        self._options = list(self._numbers)

    def __len__(self) -> int:
        return len(self.mountings) * len(self.pans)

    def at(self, pose: int, x: float, y: float) -> Camera:
        mounting, pan = divmod(pose, len(self.pans))
        return self.turned(mounting, x, y, self.pans[pan])

    def turned(self, mounting: int, x: float, y: float, pan: float) -> Camera:
        camera = self.mountings[mounting]
        return replace(camera, x=x, y=y, pan=0 if camera.hfov == 360 else pan)

    def step(self, pose: int, variable: str, direction: int) -> int | None:
        """The pose one option up or down, or None when there is none with a footprint."""
        mounting, pan = divmod(pose, len(self.pans))
        tilt, height, kind = self._options[mounting]
        if variable == "pan":
            if self.mountings[mounting].hfov == 360:
                return None
            pan = (pan + direction) % len(self.pans)
        elif variable == "tilt":
            tilt += direction
        elif variable == "height":
            height += direction
        elif 0 <= (kind := kind + direction) < len(self._lenses):
            # Types differ in their heights, so keep the nearest.
            gaps = np.abs(np.array(self._lenses[kind][1]) - self.mountings[mounting].height)
            height = int(gaps.argmin())
            tilt *= self._lenses[kind][0].footprint != "fisheye"
        stepped = self._numbers.get((tilt, height, kind))
        return None if stepped is None else stepped * len(self.pans) + pan

    def by_likeness(self, camera: Camera) -> list[int]:
        """A pose of each mounting, from the most like a camera's: in type, zoom, height, tilt."""

        def unlike(number: int) -> tuple[bool, float, float, float]:
            own = self.mountings[number]
            height, tilt = abs(own.height - camera.height), abs(own.tilt - camera.tilt)
            zoom = abs(own.hfov - camera.hfov) if own.type == camera.type else 0.0
            return own.type != camera.type, zoom, height, tilt

        turn = np.abs((np.array(self.pans) - camera.pan + 180) % 360 - 180)
        mountings = np.array(sorted(range(len(self.mountings)), key=unlike))
        return (mountings * len(self.pans) + turn.argmin()).tolist()

    def why_none(self, criteria: Criteria | None = None) -> Message:
        """Why no pose meets the criteria, and a change that was tried and gives some."""
        criteria = criteria or self.criteria[0]
        cause, likeliest = self._cause(criteria)
        changes = _changes(self._settings, criteria)
        changes.sort(key=lambda change: not change.keys() & likeliest)
        best: tuple[float, str, dict[str, Any]] = 0.0, "", {}
        for change in changes:
            if (found := _widest(self._settings, criteria, change))[0] > best[0]:
                best = *found, change
            if best[0] >= _AMPLE:
                break
        _, kind, change = best
        if not change:
            return Message(f"{cause}; no one change helps, so use other cameras or ask for less")
        first, *more = (Mention(name, f"{value:g}", "give") for name, value in change.items())
        parts = [part for each in more for part in (" and ", each)]
        return Message(f"{cause}; for {self._named(kind)} to have a footprint, ", first, *parts)

    def _named(self, kind: str) -> str:
        return f"type {kind!r:.60}" if self._settings.catalogue else "the camera"

    def _cause(self, criteria: Criteria) -> tuple[str, set[str]]:
        """What fails, in the figures of one type, and the settings likeliest to cure it."""
        top, level = criteria.heights[-1], criteria.heights[0]
        hung = [replace(lens, height=each) for lens, heights in self._lenses for each in heights]
        if not (over := [camera for camera in hung if camera.height > top]):
            kind = max(hung, key=lambda camera: camera.height)
            return (
                f"a target height of {top:g} m is not below any camera: "
                f"{self._named(kind.type)} hangs at {kind.height:g} m at most"
            ), {"height", "ceiling"}
        steep = criteria._replace(steepest=90)
        reaches = [
            (shapely.Point(0, 0).hausdorff_distance(shape), camera)
            for each in over
            for camera in self._tilted(each, self._settings.tilt_step)
            if (shape := counted_ahead(camera, steep)).area
        ]
        if reaches and criteria.steepest < 90:
            reach, kind = max(reaches, key=lambda each: each[0] / criteria.nearest(each[1]))
            return (
                f"no view is as flat as {criteria.steepest:g}°: from {kind.height:g} m up, "
                f"{self._named(kind.type)} needs a target {criteria.nearest(kind):.1f} m away, "
                f"and its range and pixels reach {reach:.1f} m"
            ), {"height", "ceiling"}
        kind = over[0]
        height, far = kind.height - level, FIRST_TILT + kind.vfov
        ground = f"the target height of {level:g} m" if level else "the ground"
        cures = {"height", "ceiling"}
        if kind.footprint == "paper" and far >= 90:
            cause = f"the far edge of the view points {far:g}° from straight down, past the ground"
            cures = {"vfov"}
        elif kind.footprint == "paper" and height / math.cos(math.radians(far)) > kind.range:
            distance = height / math.cos(math.radians(far))
            cause = f"the far edge of the view is {distance:.1f} m away, beyond the range of "
            cause, cures = f"{cause}{kind.range:g} m", {"range"}
        elif kind.range <= height / math.cos(math.radians(FIRST_TILT)):
            cause = f"a range of {kind.range:g} m does not reach {ground} from {kind.height:g} m"
            cures = {"range"}
        elif top > level and counted_ahead(kind, steep._replace(heights=(level,))).area:
            cause, cures = f"no view holds both {level:g} m and {top:g} m of one target", {"vfov"}
        else:
            cause = f"{ground} is too far from {kind.height:g} m up for {criteria.density:g} px/m"
        whose = f"for {self._named(kind.type)}, " * bool(self._settings.catalogue)
        return f"no pose has a footprint: {whose}even at a tilt of {FIRST_TILT:g}°, {cause}", cures

    def _tilted(self, camera: Camera, tilt_step: float | None, slope: float = 0.0) -> list[Camera]:
        if camera.footprint == "fisheye":
            return [camera]
        last = self._last_tilt(camera, tilt_step)
        last = max(last, min(last + slope, 180 - camera.vfov))
        tilts = np.arange(FIRST_TILT, last + 1e-9, tilt_step or TILT_STEP[camera.footprint])
        return [replace(camera, tilt=round(tilt, 9)) for tilt in tilts]

    def _last_tilt(self, camera: Camera, tilt_step: float | None) -> float:
        """On flat ground."""
        if camera.footprint != "pinhole":
            return LAST_PAPER_TILT
        useful = (_last_useful_tilt(camera, each) for each in self.criteria)
        return min(max(FIRST_TILT, *useful) + (tilt_step or TILT_STEP["pinhole"]) - 1e-6, 89)


def _changes(settings: Settings, criteria: Criteria) -> list[dict[str, Any]]:
    """The changes of the settings that might give a footprint, the usual ones first."""
    top, usual = criteria.heights[-1], (3.0, 2.5, 2.0)
    heights = [each for each in usual if each > top] + [math.ceil(top) + more for more in (1, 3)]
    # A ceiling lowers a catalogue's types on a page too, where their height has no control.
    names = ["ceiling"] * bool(settings.catalogue or settings.ceiling) + ["height"]
    changes: list[dict[str, Any]] = [{name: each} for name in names for each in heights]
    changes += [{"height": each, "ceiling": each} for each in heights if settings.ceiling]
    changes += [{"range": each} for each in (30, 60, 120, 250, 500)]
    changes += [{"vfov": each} for each in (80, 60, 40)]
    if criteria == Criteria.of(settings):  # a zone's own demands are no settings
        changes += [{"steepest": each} for each in (30, 60, 90) if each > criteria.steepest]
        changes += [{"density": each} for each in (250, 125, 62.5, 25) if each < criteria.density]
    return changes


def _widest(settings: Settings, criteria: Criteria, change: dict[str, Any]) -> tuple[float, str]:
    """The area and the type of the largest footprint after a change."""
    criteria = criteria._replace(**{n: change[n] for n in change.keys() & criteria._fields})
    try:
        poses = Poses(replace(settings, pan_step=360, **change), [criteria])
    except InputError:
        return 0.0, ""
    shapes = zip(poses.outlines, poses.mountings, strict=True)
    return max(((shape.area, camera.type) for shape, camera in shapes), default=(0.0, ""))


def _last_useful_tilt(camera: Camera, criteria: Criteria) -> float:
    """The tilt past which a pinhole's footprint only shrinks.

    It grows in depth until its far edge is out of range. It grows in width until the middle of the
    picture's side edges, where the view is widest, is out of range too.
    """
    if not (above := criteria.above(camera)):
        return FIRST_TILT
    reach, drop = radius(above[0], criteria.density), above[-1].height
    depth = math.hypot(reach, drop) * math.cos(math.radians(camera.hfov / 2))
    widest = math.degrees(math.acos(min(drop / depth, 1.0))) - camera.vfov / 2
    return max(math.degrees(math.atan2(reach, drop)) - camera.vfov, widest)
