"""The picture that a camera would take of a person, and what it says about that target."""

import math
import textwrap
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from numpy.typing import NDArray
from PIL import Image

from ..camera import Camera, as_pinhole
from ..errors import InputError, number, whole
from ..places import ON_WALL
from ..plan import Plan
from ..sight.criteria import Criteria
from ..site import Site
from ..support.words import printable
from . import painting
from .palette import DORI, INK, MUTED, PAPER, UNSEEN
from .person import FACE_HEIGHT, FACE_WIDTH
from .plan_layers import aim_phrase
from .profile import draw_profile, first_block
from .rays import Floats, Lens, eye, rays_to
from .sighting import Sighting, demands, sighting, telling_place, zones_at
from .stills import Still, house_style
from .terrain_layers import COLUMN_WORDS

_SIZE = 640  # pixels along the picture's longer side
_CLOSE_UP, _CLOSE_UP_SIZE = 0.4, 160  # metres across the close-up of the face, and its pixels
_MAIN, _SIDE, _HEAD, _FOOT = 5.6, 1.5, 0.55, 0.3  # inches
_PROFILE = 2.1  # inches, with its words


@dataclass(frozen=True, repr=False)
class CameraView(Still):
    """A camera's own picture. `faults` says why the view does not count, if it does not."""

    site: Site
    camera: Camera
    number: int
    at: tuple[float, float]
    asked: Criteria
    zones: list[str]  # the names of those that the person stands in

    @cached_property
    def _target(self) -> Sighting:
        return sighting(self.site, self.camera, np.array([self.at]), self.asked)

    @cached_property
    def _face(self) -> Sighting:
        asked = Criteria(heights=(FACE_HEIGHT,))
        return sighting(self.site, self.camera, np.array([self.at]), asked)

    @property
    def faults(self) -> list[str]:
        return [fault for fault, [holds] in self._target.faults.items() if holds]

    @property
    def face_pixels(self) -> int | None:
        """Pixels across the face; None if it does not show, or the camera has no resolution."""
        if self._face_fault or self.camera.pixels is None:
            return None
        return math.floor(self._face.density[0] * FACE_WIDTH + 1e-6)

    @property
    def caption(self) -> str:
        """The view in plain words, with its figures and its verdict."""
        x, y = self.at
        zone = f", in {' and '.join(self.zones)}" if self.zones else ""
        place = f"Camera {self.number} looks at a person at x {x:.1f}, y {y:.1f} m{zone}."
        verdict = "; ".join(fault + self._limit(fault) for fault in self.faults)
        verdict = f"does not count: {verdict}" if verdict else "counts"
        place += f" Its aim: {aim_phrase(self.site, self.camera)}."
        words = f"{place} {self._figures} {self._face_words}. The view {verdict}."
        watched = [self.site.target, self.site.thin("target", 0), self.site.thin("target", 1)]
        if not shapely.dwithin(watched, shapely.Point(x, y), ON_WALL).any():
            words += " This place is not a target of the plan."
        return words

    @cached_property
    def image(self) -> NDArray[np.uint8]:
        """The picture alone, as [row, column, colour]."""
        rays, framed = Lens(self.camera).pixels(_SIZE)
        image = self._paint(rays)
        image[~framed] = 255
        return image

    def figure(self) -> Figure:
        lens, image, close_up = Lens(self.camera), self.image, self._close_up()
        aspect = image.shape[1] / image.shape[0]
        tall = min(max(_MAIN / aspect, _SIDE + 0.5), 4.2)
        below = _PROFILE * self.site.is_uneven
        foot = below + _FOOT + 0.15 * self.site.is_uneven
        wide, height = min(max(tall * aspect, 3.8), _MAIN), _HEAD + tall + foot
        with house_style():
            figure = Figure(figsize=(self.width, height), facecolor=PAPER)

            def panel(*box: float) -> Axes:
                left, bottom, across, up = np.divide(box, (self.width, height) * 2)
                return figure.add_axes((left, bottom, across, up), xticks=[], yticks=[], anchor="N")

            def write(text: str, x: float, y: float, **style: Any) -> None:
                figure.text(x / self.width, y / height, text, va="top", **style)

            verdict = f"does not count ({', '.join(self.faults)})" if self.faults else "counts"
            title = textwrap.shorten(f"Camera {self.number}: the view {verdict}", 80)
            write(title, 0, height, size=10.5, weight="bold", color=UNSEEN if self.faults else INK)
            write(self._figures, 0, height - 0.25, color=MUTED)
            main = panel(0, foot, wide, tall)
            main.imshow(image, extent=lens.frame, interpolation="bilinear")
            main.set(frame_on=not lens.is_fisheye, autoscale_on=False)
            points, framed = lens.project(np.array([self._ray(h) for h in self.asked.heights]))
            ring: dict[str, Any] = {"marker": "o", "markersize": 15, "fillstyle": "none"}
            colour = UNSEEN if self.faults else DORI["identify"]
            [target] = main.plot(*points[framed].T, ls="", color=colour, label="Target", **ring)
            under = foot + tall
            if close_up is not None:
                under -= _SIDE
                panel(wide + 0.12, under, _SIDE, _SIDE).imshow(close_up, interpolation="nearest")
            write(textwrap.fill(self._face_words, 24), wide + 0.12, under - 0.06)
            keys = [target, *_keys(self.site)]
            layout: dict[str, Any] = {"frameon": False, "borderaxespad": 0, "markerscale": 0.6}
            layout |= {"ncols": 4 if below else 5, "bbox_to_anchor": (0, below / height)}
            figure.legend(handles=keys, loc="lower left", columnspacing=1.2, **layout)
            if below:
                box = np.divide(
                    (0.55, 0.4, self.width - 0.6, below - 0.7), (self.width, height) * 2
                )
                profile = figure.add_axes(tuple(box))
                draw_profile(profile, self.site, self.camera, self.at, self.asked.heights)
            return figure

    def __repr__(self) -> str:
        return self.caption

    @property
    def _figures(self) -> str:
        distance, density, steepness = (float(each[0]) for each in self._target[:3])
        heights = " and ".join(f"{height:g}" for height in self.asked.heights)
        where = "on the ground" if self.asked.heights == (0,) else f"at {heights} m"
        sharpness = f", with {math.floor(density + 1e-6):,} px/m" if self.camera.pixels else ""
        angle = f"{abs(steepness):.1f}° {'down' if steepness >= 0 else 'up'}"
        return f"The target, {where}, is {distance:.1f} m away and {angle}{sharpness}."

    @property
    def _face_fault(self) -> str:
        return next((each for each in ("out of frame", "hidden") if self._face.faults[each][0]), "")

    @property
    def _face_words(self) -> str:
        if self._face_fault:
            return f"The face is {self._face_fault}"
        if self.face_pixels is None:
            return "The camera's resolution is not given"
        return f"The face is {self.face_pixels:,} pixel{'s' * (self.face_pixels != 1)} across"

    def _limit(self, fault: str) -> str:
        if fault == "hidden" and self.site.is_uneven:
            lens = eye(self.site, self.camera)
            blocks = (first_block(self.site, lens, lens + self._ray(h)) for h in self.asked.heights)
            return next((f" ({block.words})" for block in blocks if block), "")
        edge = ", which the view's far edge passes" * (self.camera.footprint == "paper")
        sides = " and ".join(
            f"{leeway:g}° of the bearing {(270 - pan) % 360:g}°"
            for pan, leeway in self.asked.facings
        )
        return {
            "out of range": f" ({self.camera.range:g} m{edge})",
            "too few pixels": f" ({self.asked.density:g} px/m needed)",
            "too steep": f" ({self.asked.steepest:g}° at most)",
            "from the wrong side": f" (the camera must be within {sides})",
        }.get(fault, "")

    def _ray(self, height: float) -> Floats:
        return rays_to(self.site, self.camera, np.array([self.at]), height)[0]

    def _paint(self, rays: Floats) -> NDArray[np.uint8]:
        """The person faces as the zone says, or else towards the camera."""
        east, north, _ = self._ray(0)
        pan = (
            self.asked.facings[0][0] if self.asked.facings else np.degrees(np.arctan2(north, east))
        )
        return painting.paint(self.site, self.camera, rays, np.array(self.at), pan + 180)

    def _close_up(self) -> NDArray[np.uint8] | None:
        """The head, with no more pixels than the camera gives it."""
        if self.face_pixels is None or self._face.distance[0] < _CLOSE_UP:
            return None
        ahead = self._ray(FACE_HEIGHT)
        turn = math.atan2(ahead[1], ahead[0])
        right = np.array([math.sin(turn), -math.cos(turn), 0])
        up = np.cross(right, ahead) / np.linalg.norm(ahead)
        steps = np.linspace(-0.5, 0.5, _CLOSE_UP_SIZE)[:, None] * _CLOSE_UP
        rays = ahead + (steps * right)[None] - (steps * up)[:, None]
        sharp = Image.fromarray(self._paint(rays / np.linalg.norm(rays, axis=2, keepdims=True)))
        size = min(max(round(self._face.density[0] * _CLOSE_UP), 1), _CLOSE_UP_SIZE)
        return np.asarray(sharp.resize((size, size), Image.Resampling.BOX))


def _keys(site: Site) -> list[Patch]:
    walls = "Obstacle" * bool(site.standing)
    if site.terrain and site.terrain.columns:
        walls = f"{walls}, {COLUMN_WORDS.lower()}" if walls else COLUMN_WORDS
    names = {
        painting.TARGET: "Target area, with a 1 m grid",
        painting.LAND: "Other ground",
        painting.ZONE: "Zone" * bool(site.zones),
        painting.WALL: walls,
        painting.RAISED: "Overhead" * bool(site.overhead),
    }
    return [
        Patch(facecolor=painting.COLOURS[surface], edgecolor=MUTED, lw=0.4, label=name)
        for surface, name in names.items()
        if name
    ]


def view_of(plan: Plan, which: int, at: Any) -> CameraView:
    if not isinstance(plan, Plan):
        raise InputError(f"a camera's view needs a plan, not {plan!r:.60}")
    if not plan.cameras:
        raise InputError("the plan has no cameras")
    which = whole("the camera's number", which, 1, len(plan.cameras))
    camera = plan.cameras[which - 1]
    camera = as_pinhole(camera) if plan.site.terrain else camera
    try:
        x, y = telling_place(plan, camera) if at is None else at
    except (TypeError, ValueError):
        raise InputError(f"at must be the person's (x, y) in metres, not {at!r:.60}") from None
    at = number("the person's x", x, -1e9, 1e9), number("the person's y", y, -1e9, 1e9)
    [within] = zones_at(plan.site, np.array([at]))
    asked = demands(plan, within)
    zones = [printable(name, 40) for name in compress(plan.site.zone_names, within)]
    return CameraView((), _MAIN + _SIDE + 0.15, 1, plan.site, camera, which, at, asked, zones)
