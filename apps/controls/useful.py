"""The part of a slider's track that is worth trying, found from the poses, and its mark."""

from bisect import bisect_left
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any

from camplace.errors import InputError
from camplace.settings import CONTROLS, OPTICS, Settings
from camplace.sight.poses import Poses
from camplace.site import Site

from .. import widgets
from ..state.solver import Request, settings_on, slope_of
from ..state.visit import Newest, Soon, Visit

MARKED = ("tilt_step", "height", "vfov", "range")
# The steps are left out, so that moving them costs nothing here.
_DECIDING = (*OPTICS, "catalogue", "footprint", "density", "target_height", "steepest", "ceiling")
_PROBES = 16
Span = tuple[float, float]


def track(name: str) -> list[float]:
    """Every value at which a slider can rest."""
    control = CONTROLS[name]
    start, end = control.slider or (0, 0)
    count = round((end - start) / control.step)
    return [round(start + control.step * step, 10) for step in range(count + 1)]


def useful_range(name: str, settings: Mapping[str, Any], site: Site | None = None) -> Span | None:
    """Where some pose has a footprint or, for the tilt step, where there is a choice of tilts."""
    asked = settings_on(site, {key: settings.get(key) for key in _DECIDING})
    return _useful_range(name, asked, slope_of(site))


@lru_cache(256)
def _useful_range(name: str, settings: Settings, slope: float) -> Span | None:
    def is_useful(value: float) -> bool:
        moved: dict[str, Any] = {name: value, "pan_step": 360}
        try:
            poses = Poses(replace(settings, **moved), slope=slope)
        except InputError:
            return False
        return len({each.tilt for each in poses.mountings}) > (name == "tilt_step")

    values = track(name)
    probes = [*range(len(values) - 1, 0, -(len(values) // _PROBES)), 0]
    inside = next((index for index in probes if is_useful(values[index])), None)
    if inside is None:
        return None
    # The useful values lie together, and a finer tilt step never takes a choice away.
    first = 0 if name == "tilt_step" else bisect_left(values, True, hi=inside, key=is_useful)
    beyond = bisect_left(values, True, lo=inside + 1, key=lambda value: not is_useful(value))
    return values[first], values[beyond - 1]


class UsefulMarks:
    """Keeps a green bar under the useful part of each slider that has a useless one."""

    def __init__(self, visit: Visit, sliders: Mapping[str, Any]) -> None:
        self._sliders = {name: sliders[name] for name in MARKED}
        for slider in self._sliders.values():
            slider.stylesheets = [*slider.stylesheets, widgets.asset("useful.css")]
        self._request: Request | None = None
        self._chore = Newest(visit, lambda _: self._draw({}))
        self._soon = Soon(visit, self._find)

    def show(self, request: Request) -> None:
        self._request = request
        self._soon()

    def _find(self) -> None:
        assert self._request is not None
        asked = self._request.settings, self._request.site
        names = [name for name, slider in self._sliders.items() if not slider.disabled]
        self._chore.submit(lambda: {n: useful_range(n, *asked) for n in names}, self._draw)

    def _draw(self, spans: Mapping[str, Span | None]) -> None:
        for name, slider in self._sliders.items():
            low, high = spans.get(name) or (slider.start, slider.start)
            percent = 100 / (slider.end - slider.start)
            width = f"max({percent * (high - low):.1f}%, 3px)" if spans.get(name) else "0"
            start = f"{percent * (low - slider.start):.1f}%"
            slider.styles = slider.styles | {"--useful-from": start, "--useful-width": width}
