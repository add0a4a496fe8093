"""Everything a user can ask of a solve.

Each setting is declared here and nowhere else. Its keyword, its flag, its check, its key in the
dashboard's URL and its control all come from the declaration.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any

from .camera import DORI, OODPCVS, Camera, CameraType, as_pinhole, mounting_heights, pixel_density
from .errors import InputError, known, set_checked
from .messages import Mention
from .support.declarations import Control, declared_in, setting
from .tasks import TASKS, target_heights, task_name

DEFAULT_COVERAGE = 0.95
ONE_POSITION = 0.1  # metres: cameras so close stand at one position
MAX_GRID = 4000  # cells along the longer side
MAX_CAMERAS = 100_000
MOST_DRAWN_CELLS = 1000  # on the dashboard
GOALS = ("coverage", "cameras", "budget")
ALTERNATIVES = (GOALS, ("grid", "cell"))  # only one of each may be given
OPTICS = ("height", "hfov", "vfov", "range")

# The headings of the command's help. The first three are sections of the dashboard's sidebar too.
METHOD, GOAL, GRID, CAMERAS = "Method", "Goal", "Grid", "Cameras"
# The sidebar's other sections; the first two are folded.
TUNING, REAL, PEOPLE = "Optics, time and seed", "Real cameras and walls", "People and mounting"

_METHODS = {"Search": "search", "Two-phase": "two-phase", "BIP": "bip", "Greedy": "greedy"}
_CATALOGUES = {"The paper's camera": "paper", "Generic catalogue": "generic"}
_CATALOGUES |= {"Generic catalogue, with 360°": "generic-360"}
_FOOTPRINTS = {"The camera's own": "", "The paper's trapezoid": "paper", "Pinhole": "pinhole"}
_FOOTPRINTS |= {"Fisheye": "fisheye"}
_LEVELS = {px: name for name, px in (OODPCVS | DORI).items()}  # DORI names those that both have
_DENSITIES = {"Any": 0.0} | {f"{_LEVELS[px].title()}, {px:g} px/m": px for px in sorted(_LEVELS)}
_TASKS = {"None": ""} | {name.capitalize(): name for name in TASKS}
_TARGETS = {"The ground": (0.0,), "A face, at 1.6 m": (1.6,), "A whole body, to 1.8 m": (0.0, 1.8)}


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The checked [flags](command.md#flags-of-solve) of a solve.

    None means the default: the paper's, the site's, the method's or the catalogue's own.
    """

    # fmt: off
    method: str = setting(
        str, METHOD, "NAME", "search, exact, two-phase, bip, greedy and others.", "search",
        control=Control("Method", METHOD, choices=_METHODS))
    coverage: float | None = setting(
        float, GOAL, "SHARE", "The share of the targets to see, up to 1. Default: 0.95.",
        above=True, high=1, scoring=True,
        control=Control("Coverage rate", GOAL, (0.5, 1), 0.005, "%", DEFAULT_COVERAGE))
    cameras: int | None = setting(
        int, GOAL, "N", "Or see the most with this many new cameras.", low=1, high=MAX_CAMERAS,
        scoring=True, control=Control("Cameras", GOAL, (1, 100), initial=12, most=2000))
    budget: float | None = setting(
        float, GOAL, "PRICE", "Or see the most for this sum.", above=True, scoring=True,
        control=Control("Budget", GOAL, initial=5000))
    area: bool = setting(
        bool, GOAL, "", "Judge coverage on the true area, not on the grid.", False, scoring=True,
        control=Control("True area as the goal", GOAL))
    grid: int | None = setting(
        int, GRID, "CELLS", "Cells along the longer side. Default: the site's own.",
        low=1, high=MAX_GRID, scoring=True,
        control=Control("Fine grid", GRID, (20, 200), 1, " cells", 60, most=MOST_DRAWN_CELLS))
    cell: float | None = setting(
        float, GRID, "METRES", "The size of a cell, in place of --grid.", above=True, scoring=True)
    coarse: int | None = setting(
        int, GRID, "CELLS", "The grid of phase 1.", low=1, high=MAX_GRID, control=Control(
            "Coarse grid", GRID, (10, 100), 1, " cells", 48, most=MOST_DRAWN_CELLS))
    pan_step: float = setting(
        float, GRID, "DEG", "The step between pans.", 45.0, low=1, high=360,
        control=Control("Pan step", GRID, (5, 180), 5, "°"))
    tilt_step: float | None = setting(
        float, GRID, "DEG", "The step between tilts. Default: 2; 10 for a pinhole.",
        low=0.1, high=90, control=Control("Tilt step", GRID, (0.5, 15), 0.5, "°", 2.0))
    catalogue: tuple[CameraType, ...] = setting(
        str, CAMERAS, "CSV", "Camera types and prices, or generic. Default: the paper's camera.",
        (), check=lambda kinds: _all_of(CameraType, "catalogue", kinds),
        control=Control("Cameras", REAL, initial="paper", choices=_CATALOGUES))
    # The next five override the paper's camera, or every type in the catalogue, which checks them.
    height: tuple[float, ...] | None = setting(
        list[float], CAMERAS, "METRES", "Mounting height; repeat it for several. The paper's: 7.",
        check=mounting_heights, control=Control("Height", TUNING, (1, 30), 0.5, " m", 7.0))
    hfov: float | None = setting(
        float, CAMERAS, "DEG", "Horizontal angle of view. The paper's: 80.", above=True,
        control=Control("Horizontal angle of view", TUNING, (10, 170), 1, "°", CameraType.hfov))
    vfov: float | None = setting(
        float, CAMERAS, "DEG", "Vertical angle of view. The paper's: 80.", above=True,
        control=Control("Vertical angle of view", TUNING, (10, 120), 1, "°", CameraType.vfov))
    range: float | None = setting(
        float, CAMERAS, "METRES", "Recognition range. The paper's: 60.", above=True,
        control=Control("Range", TUNING, (5, 200), 1, " m", CameraType.range))
    footprint: str | None = setting(
        str, CAMERAS, "MODEL", "paper (its trapezoid), pinhole (a real lens) or fisheye.",
        control=Control("Footprint", REAL, initial="", choices=_FOOTPRINTS))
    density: float = setting(
        str, GOAL, "PX/M", f"Pixels per metre a target needs, or {', '.join(DORI)}.", 0.0,
        check=pixel_density, scoring=True,
        control=Control("Pixel density", REAL, choices=_DENSITIES))
    task: str = setting(
        str, GOAL, "NAME", f"Sets target height, density and angle: {', '.join(TASKS)}.", "",
        check=task_name, scoring=True, control=Control("Task", PEOPLE, choices=_TASKS))
    target_height: tuple[float, ...] = setting(
        list[float], GOAL, "METRES",
        "See the point this high above a target. Repeated, one camera sees them all. Default: 0.",
        check=target_heights, scoring=True,
        control=Control("Target height", PEOPLE, initial=(0.0,), choices=_TARGETS))
    steepest: float | None = setting(
        float, GOAL, "DEG", "The most that a view may look down on a target.", above=True, high=90,
        scoring=True, control=Control("Steepest view, °", PEOPLE, empty="Any"))
    separation: float = setting(
        float, GOAL, "METRES", "Two views count only from places further apart than this.",
        ONE_POSITION, low=ONE_POSITION, high=1e5, scoring=True,
        control=Control("Least gap between views, m", REAL))
    installed: tuple[Camera, ...] = setting(
        str, CAMERAS, "FILE", "Cameras already in place: a plan, CSV or GeoJSON.", (),
        check=lambda cameras: tuple(
            replace(each, installed=True) for each in _all_of(Camera, "installed", cameras)))
    per_position: int | None = setting(
        int, CAMERAS, "N", "The most cameras at one position. Default: no limit.",
        low=1, high=MAX_CAMERAS, scoring=True,
        control=Control("Most cameras at one position", REAL, empty="No limit"))
    pole_price: float = setting(
        float, CAMERAS, "PRICE", "Paid once for each position that needs a new pole.", 0.0,
        high=1e12, scoring=True, control=Control("Price of a pole", REAL))
    wall_mounts: bool = setting(
        bool, CAMERAS, "", "Let cameras hang on the obstacles' walls too.", False,
        control=Control("Cameras may hang on walls", REAL))
    walls_only: bool = setting(
        bool, CAMERAS, "", "Hang cameras on the obstacles' walls, and nowhere else.", False,
        scoring=True, control=Control("Cameras hang on walls only", PEOPLE))
    ceiling: float | None = setting(
        float, CAMERAS, "METRES", "No camera hangs higher; a type with no lower height hangs here.",
        above=True, high=1e5, scoring=True,
        control=Control("Ceiling, m", PEOPLE, empty="Open sky"))
    time_limit: float | None = setting(
        float, METHOD, "SECONDS", "When to stop. Default: the method's own.", above=True, high=1e7,
        control=Control("Time limit", TUNING, (0.5, 120), 0.5, " s", 3, most=600))
    iterations: int | None = setting(
        int, METHOD, "N", "A budget of work that, unlike time, repeats exactly.")
    seed: int = setting(
        int, METHOD, "N", "Seeds the random choices.", 0, control=Control("Seed", TUNING))
    solver: str = setting(str, METHOD, "NAME", "The BIP's solver, by its CVXPY name.", "HIGHS")
    literal: bool = setting(
        bool, METHOD, "", "Keep all of constraints (8) to (10), as we reconstructed them.", False)
    # fmt: on

    def __post_init__(self) -> None:
        for name, each in SETTINGS.items():
            set_checked(self, **{name: each.checked(name.replace("_", " "), getattr(self, name))})
        if task := TASKS.get(self.task):
            set_checked(
                self,
                target_height=self.target_height or task.target_height,
                density=self.density or task.density,
                steepest=self.steepest or task.steepest,
            )
        set_checked(self, target_height=self.target_height or (0.0,))
        for group in ALTERNATIVES:
            given = [name for name in group if getattr(self, name) is not None]
            if len(given) > 1:
                raise InputError(f"give only one of {' and '.join(given)}")
        if not isinstance(self.method, str) or not isinstance(self.solver, str):
            raise InputError("method and solver must be names")
        if all(getattr(self, goal) is None for goal in GOALS):
            set_checked(self, coverage=DEFAULT_COVERAGE)
        if len({kind.name for kind in self.types}) < len(self.types):
            raise InputError("each camera type in the catalogue needs a name of its own")

    @property
    def types(self) -> tuple[CameraType, ...]:
        """The camera types on offer, with the overrides applied."""
        overrides: dict[str, Any] = {
            "heights": self.height,
            "hfov": self.hfov,
            "vfov": self.vfov,
            "range": self.range,
            "footprint": self.footprint,
        }
        given = {name: value for name, value in overrides.items() if value is not None}
        if self.footprint == "fisheye" and not self.catalogue:
            given.setdefault("hfov", 360.0)
        return tuple(self._fitted(kind, given) for kind in self.catalogue or [CameraType()])

    def _fitted(self, kind: CameraType, given: dict[str, Any]) -> CameraType:
        is_fixed = "hfov" in given or "vfov" in given
        zoom = [each._replace(range=given.get("range", each.range)) for each in kind.zoom]
        kind = replace(kind, **given, zoom=() if is_fixed else tuple(zoom))
        if self.ceiling is None:
            return kind
        lower = tuple(height for height in kind.heights if height <= self.ceiling)
        return replace(kind, heights=lower or (self.ceiling,))

    def for_terrain(self) -> Settings:
        """With a pinhole in place of the paper's trapezoid, which is for flat ground only."""
        if self.footprint == "paper":
            raise InputError(
                "the paper's trapezoid is defined on flat ground only; with a terrain, ",
                Mention("footprint", "pinhole", "give"),
            )
        if self.footprint or self.catalogue:
            kinds = self.catalogue if self.footprint else tuple(map(as_pinhole, self.catalogue))
            return replace(self, catalogue=kinds)
        return replace(self, footprint="pinhole")

    def to_dict(self) -> dict[str, Any]:
        """The keywords with which `solve` repeats this request."""
        return asdict(self)

    @classmethod
    def from_dict(cls, values: Mapping[str, Any]) -> Settings:
        """Settings from keywords or stored JSON; an unknown name is refused."""
        for name in values:
            known("setting", name, SETTINGS)
        return cls(**values)


SETTINGS = declared_in(Settings)
CONTROLS = {
    name: control if control.initial is not None else control._replace(initial=each.default)
    for name, each in SETTINGS.items()
    if (control := each.control) is not None
}


def _all_of(kind: type, name: str, items: Any) -> tuple[Any, ...]:
    try:
        made = tuple(kind(**item) if isinstance(item, Mapping) else item for item in items)
    except TypeError as error:
        raise InputError(f"{name} must be a list of {kind.__name__}: {error}") from None
    if not all(isinstance(item, kind) for item in made):
        raise InputError(f"{name} must be a list of {kind.__name__}")
    return made
