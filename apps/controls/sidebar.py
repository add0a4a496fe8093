"""The controls, and the request that they spell."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from typing import Any

import panel as pn
import param
from bokeh.models import CustomJSTickFormatter

from camplace.camera import Camera, CameraType, as_pinhole
from camplace.errors import InputError
from camplace.grid import Grid
from camplace.messages import joined
from camplace.methods import METHODS as LIBRARY_METHODS
from camplace.readers import BUILT_IN_SITES, load_catalogue
from camplace.settings import CONTROLS, GOALS, MOST_DRAWN_CELLS, OPTICS, SETTINGS, Settings
from camplace.sight.poses import TILT_STEP
from camplace.sight.resolution import coarse_cells
from camplace.site import Site
from camplace.support.words import amount, printable

from .. import widgets
from ..maps.figures import METHODS
from ..state.bundled import (
    OWN,
    builtin_catalogue,
    builtin_name,
    builtin_site,
    catalogue_name,
    site_titles,
)
from ..state.outlay import LEAST_BUDGET, price
from ..state.solver import Request
from ..state.visit import Newest, Visit
from ..state.work import Catalogue, shelved
from ..widgets import choice, widget
from . import number_box as boxes
from .useful import UsefulMarks

PAPER = CameraType()
_SET_APART = ("method", "catalogue", "footprint", "height")  # their controls hold other values
# Their defaults are not fixed.
_FOLLOWING = (*GOALS, "grid", "coarse", "tilt_step", "time_limit", "hfov")
_TASKED = ("target_height", "density", "steepest")
_CATALOGUES = dict(CONTROLS["catalogue"].choices or {})
_LENS = ("hfov", "vfov", "range")
# All but the first are ours. The paper's is so tall that only two of its tilts have a footprint.
LENSES = {
    "The paper's": (PAPER.hfov, PAPER.vfov, PAPER.range),
    "Wide": (110.0, 70.0, 60.0),
    "Tilt matters": (80.0, 55.0, 60.0),
    "Long": (40.0, 58.0, 120.0),
}


class Spotlight(param.Parameterized):
    """What the tour points at: a control, or one of the paper's pictures, by its name."""

    value = param.String()

    def outline(self, name: str, part: Any, offset: int = 3) -> None:
        def follow(_: Any = None) -> None:
            edge = "2px solid var(--accent)" if self.value == name else "none"
            part.styles = part.styles | {"outline": edge, "outline-offset": f"{offset}px"}

        self.param.watch(follow, "value")
        follow()


class Controls:
    def __init__(self, visit: Visit, listener: Callable[[], None]) -> None:
        self._visit, self._listener, self._quiet = visit, listener, 0
        self._sites: dict[str, Site] = {}
        # In the menus, the first of each is OWN, and the others go by their places.
        self.own_sites: tuple[Site, ...] = ()
        self.own_catalogues: tuple[Catalogue, ...] = ()
        self.locked: tuple[Camera, ...] = ()
        self.paper_shown = self._is_on_terrain = False
        self.widgets: dict[str, Any] = {name: _control(name) for name in CONTROLS} | {
            "site": widget(pn.widgets.Select, "site", label="Site", options=site_titles()),
            "goal": choice("goal", _goals(budget=False), label="Goal"),
        }
        for name, each in self.widgets.items():
            each.param.watch(lambda _, name=name: self._changed(name), "value")
        self.lens = widget(pn.widgets.Select, "lens", label="Lens")
        self.lens.param.watch(self._lens_chosen, "value")
        self.spotlight = Spotlight()
        for name in ("cameras", "grid", "area"):
            self.spotlight.outline(name, self.widgets[name])
        self._marks = UsefulMarks(visit, self.widgets)
        for name in ("grid", "coarse"):  # Bokeh does not write a value again for a new format
            self.widgets[name].jscallback(format="cb_obj.properties.show_value.change.emit()")
        self.catalogue_note = widgets.text()
        self._reader = Newest(visit, self._refuse_catalogue)
        self.catalogue_upload = widgets.dropper("catalogue-file", self._read_catalogue)
        self.unlock = widgets.button("", lambda: self.lock(()), visible=False)
        self.load(builtin_site(BUILT_IN_SITES[0]), {})

    def __getitem__(self, name: str) -> Any:
        value = self.widgets[name].value
        return round(value, 10) if isinstance(value, float) else value  # sliders add noise

    @property
    def site(self) -> Site:
        if self["site"] not in BUILT_IN_SITES:
            return self.own_sites[_place(self["site"])]
        if self["site"] not in self._sites:
            self._sites[self["site"]] = builtin_site(self["site"])
        return self._sites[self["site"]]

    def section(self, title: str) -> list[Any]:
        return [self.widgets[name] for name, each in CONTROLS.items() if each.section == title]

    def request(self, by_hand: bool = False) -> Request:
        """The goal's controls count the locked cameras in, and the solver leaves them out.

        Cameras that are placed by hand say themselves which are locked.
        """
        locked = () if by_hand else self.locked
        idle = [*GOALS, "footprint", "catalogue"]
        idle += ["coarse"] * (self["method"] != "two-phase")
        idle += OPTICS * (self["catalogue"] != "paper")
        goal = self[self["goal"]]
        if self["goal"] == "cameras":
            goal = max(goal - len(locked), 1)
        if self["goal"] == "budget" and locked:
            goal = max(round(goal - self._locked_price(), 6), LEAST_BUDGET)
        return Request(self.site, {name: self[name] for name in CONTROLS if name not in idle}).but(
            footprint=self["footprint"] or None,
            catalogue=self.catalogue() or None,
            installed=locked or None,
            **{self["goal"]: goal},
        )

    def _locked_price(self) -> float:
        """What the locked cameras and their poles take of the budget."""
        with suppress(InputError):  # the solve will explain
            asked = Settings(pole_price=self["pole_price"], ceiling=self["ceiling"])
            return price(self.site, asked, self.locked)
        return 0.0

    @contextmanager
    def together(self, tell: bool = True) -> Iterator[None]:
        """Make several changes as one, and tell the listener, or not, at the end."""
        self._quiet += 1
        try:
            yield
        finally:
            self._quiet -= 1
        if not self._quiet:
            self.refresh()
            if tell:
                self._listener()

    def set(self, **values: Any) -> None:
        """Move controls, making room on them for values that they do not offer."""
        for name, value in values.items():
            control = self.widgets[name]
            if name in CONTROLS and (ends := CONTROLS[name].slider):
                start, end = ends
                end = 400 if name == "grid" and self["site"] == OWN else end
                end = 360 if name == "hfov" and self["footprint"] == "fisheye" else end
                control.param.update(start=min(start, value), end=max(end, value))
            elif name in ("density", "target_height") and value not in control.values:
                words = f"{value:g} px/m" if name == "density" else f"{spelt(value, ' and ')} m"
                control.options = {**(CONTROLS[name].choices or {}), words: value}
            elif name == "goal" and value == "budget":
                control.options = _goals(budget=True)
            control.value = value

    def load(self, site: Site, settings: Mapping[str, Any]) -> None:
        """Set every control from checked settings, and leave the listener be."""
        given = {name: value for name, value in settings.items() if value not in (None, ())}
        asked = Settings.from_dict(given)
        heights = asked.height or ()
        overridden = asked.catalogue and any(name in given for name in OPTICS)
        uncapped = replace(asked, ceiling=None)  # or raising the ceiling would bring no height back
        kinds = uncapped.types if overridden or len(heights) > 1 else asked.catalogue
        with self.together(tell=False):
            self.use_site(site, replaces=False)
            self.use_catalogue(kinds)
            self.set(footprint=asked.footprint or "")
            self.set(method=asked.method if asked.method in METHODS else "search")
            self.set(hfov=default_hfov(self["footprint"]))
            self._follow("footprint", "method")
            goal = next(goal for goal in GOALS if getattr(asked, goal) is not None)
            self.set(goal=goal, **{goal: getattr(asked, goal)})  # the default coverage too
            self.set(height=heights[0] if heights else CONTROLS["height"].initial)
            for name, control in CONTROLS.items():
                if name not in _SET_APART and (name in given or name not in _FOLLOWING):
                    value = getattr(asked, name)
                    self.set(**{name: control.initial if value is None else value})
            self.locked = asked.installed
            if asked.cameras:
                self.set(cameras=asked.cameras + len(self.locked))
            if asked.budget:
                self.set(budget=asked.budget + self._locked_price())

    def use_site(self, site: Site, edited: bool = False, replaces: bool = True) -> None:
        """Choose a site. One that was only edited keeps the grids and the locked cameras.

        If it `replaces`, a new version of the visitor's chosen site takes that one's place.
        """
        with self.together():
            if name := builtin_name(site):
                self._sites[name] = site
            else:
                is_version = self["site"] == OWN and replaces and site.name == self.site.name
                self.own_sites = shelved(self.own_sites, site, is_version)
            names = [f"Yours: {printable(each.name, 40)}" for each in self.own_sites]
            self._offer("site", site_titles(), names, name or OWN)
            self._follow("terrain" if edited else "site")

    def _offer(self, menu: str, built_in: dict[str, str], own: list[str], chosen: str) -> None:
        yours = {f"{words} (earlier, {n})" if n else words: n for n, words in enumerate(own)}
        options = built_in | {words: f"{OWN} {n}" if n else OWN for words, n in yours.items()}
        self.widgets[menu].param.update(options=options, value=chosen)

    def lock(self, cameras: tuple[Camera, ...]) -> None:
        with self.together():
            self.locked = cameras

    def make_room(self) -> None:
        """The solver places at least one camera, so a fixed number must allow for that."""
        if self["goal"] == "cameras" and self["cameras"] <= len(self.locked):
            with self.together(tell=False):
                self.set(cameras=len(self.locked) + 1)

    def refresh(self) -> None:
        """Show and enable the controls that have a say."""
        control, paper = self.widgets, self["catalogue"] == "paper"
        is_priced = not paper or self["pole_price"] or any(f.price for f in self.site.features)
        control["goal"].options = _goals(budget=is_priced or self["goal"] == "budget")
        spent = f", of which {amount(self._locked_price())} is locked" if self.locked else ""
        control["budget"].label = CONTROLS["budget"].label + spent
        for goal in GOALS:
            control[goal].visible = self["goal"] == goal
        control["cameras"].label = "Cameras" + f", {len(self.locked)} locked" * bool(self.locked)
        control["coarse"].visible = self["method"] == "two-phase" or self.paper_shown
        for name in OPTICS:
            control[name].disabled = not paper
        control["tilt_step"].disabled = self["footprint"] == "fisheye"
        control["vfov"].disabled |= self["footprint"] == "fisheye"
        control["wall_mounts"].disabled = self["walls_only"]
        label = f"Unlock {len(self.locked)} camera{'s' * (len(self.locked) != 1)}"
        self.unlock.param.update(label=label, visible=bool(self.locked))
        self._show_lens()
        self._show_cells()
        self._marks.show(self.request())

    def _show_lens(self) -> None:
        """The menu is no setting: it stands for three sliders, and follows them."""
        options: dict[str, Any] = {
            f"{name}: {lens[0]:g}° × {lens[1]:g}°, {lens[2]:g} m": lens
            for name, lens in LENSES.items()
        }
        paper, lens = self["catalogue"] == "paper", self._lens()
        if not paper or lens not in options.values():
            options, lens = options | {"Your own" if paper else "The catalogue's": ()}, ()
        self.lens.param.update(options=options, value=lens, disabled=not paper)

    def _lens(self) -> tuple[float, ...]:
        return tuple(self[name] for name in _LENS)

    def _lens_chosen(self, event: Any) -> None:
        def chosen() -> None:
            with self.together():
                self.set(**dict(zip(_LENS, event.new, strict=True)))

        if event.new and event.new != self._lens():
            self._visit.call(chosen)

    def _show_cells(self) -> None:
        side = Grid(self.site.bbox, 1).size
        code = f"return `${{Math.round(tick)}} cells of ${{+({side} / tick).toPrecision(3)}} m`"
        for name in ("grid", "coarse"):
            if self.widgets[name].format.code != code:
                self.widgets[name].format = CustomJSTickFormatter(code=code)

    def _changed(self, name: str) -> None:
        def moved() -> None:
            with self.together():
                self._follow(name)

        if not self._quiet:
            self._visit.call(moved)  # Panel does not always hold the document's lock here

    def _follow(self, *names: str) -> None:
        """Give the defaults that go with a site, a method, a task or a kind of camera."""
        if "site" in names and self["site"] not in (*BUILT_IN_SITES, OWN):
            self.use_site(self.site, edited=True, replaces=False)
        if "catalogue" in names and self["catalogue"] not in (*_CATALOGUES.values(), OWN):
            self.use_catalogue(self.catalogue())
        if "site" in names:
            self.lock(())
            grid = min(self.site.grid or self["grid"], MOST_DRAWN_CELLS)
            self.set(grid=grid, coarse=min(coarse_cells(self.site, grid), MOST_DRAWN_CELLS))
        if self._is_on_terrain != bool(self.site.terrain):
            self._is_on_terrain = not self._is_on_terrain
            if self._is_on_terrain and self["footprint"] == "paper":
                self.set(footprint="")
            self.widgets["footprint"].options = _footprints(self._is_on_terrain)
            if not self["footprint"]:
                self.set(tilt_step=default_tilt_step(self.catalogue(), None, self.site))
        if "method" in names:
            self.set(time_limit=default_time_limit(self["method"]))
        if "task" in names:
            self.set(**task_defaults(self["task"]))
            if self["density"] and self["catalogue"] == "paper":  # its camera has no pixels
                self.use_catalogue(builtin_catalogue("generic"))
        elif any(name in _TASKED for name in names):
            self.set(task="")  # or the task would fill in a control that was emptied
        if "footprint" in names:
            is_reset = self["footprint"] == "fisheye" or self["hfov"] >= 180
            self.set(hfov=default_hfov(self["footprint"]) if is_reset else self["hfov"])
        if "catalogue" in names or "footprint" in names:
            self.set(tilt_step=default_tilt_step(self.catalogue(), self["footprint"], self.site))
        if "catalogue" in names and self["catalogue"] == "paper":
            self.set(task="", density=0.0)
            self.set(goal="coverage" if self["goal"] == "budget" else self["goal"])

    def catalogue(self) -> Catalogue:
        name = self["catalogue"]
        return self.own_catalogues[_place(name)] if OWN in name else builtin_catalogue(name)

    def use_catalogue(self, kinds: Catalogue, edited: bool = False) -> None:
        """An edit of the visitor's chosen catalogue takes its place. Any other is kept beside."""
        name = catalogue_name(kinds)
        with self.together():
            if not name:
                is_version = edited and self["catalogue"] == OWN
                self.own_catalogues = shelved(self.own_catalogues, kinds, is_version)
            self._offer(
                "catalogue", _CATALOGUES, ["Your catalogue"] * len(self.own_catalogues), name or OWN
            )
            self._follow("catalogue")
        notes, warnings = (getattr(kinds, each, ()) for each in ("notes", "warnings"))
        kind = "wait" if warnings else "good"
        self.catalogue_note.object = widgets.notice(joined("\n", notes), kind)

    def _read_catalogue(self, files: dict[str, bytes]) -> None:
        for content in list(files.values())[-1:]:
            self._reader.submit(partial(load_catalogue, content), self.use_catalogue)

    def _refuse_catalogue(self, message: str) -> None:
        self.catalogue_note.object = widgets.notice(message)


def default_time_limit(method: str) -> float:
    return LIBRARY_METHODS[method].time_limit or LIBRARY_METHODS["bip"].time_limit or 0


def default_tilt_step(catalogue: Catalogue, footprint: str | None, site: Site) -> float:
    kind = (catalogue or (PAPER,))[0]
    return TILT_STEP[footprint or (as_pinhole(kind) if site.terrain else kind).footprint]


def default_hfov(footprint: str | None) -> float:
    return Settings(footprint=footprint or None).types[0].hfov


def task_defaults(task: str) -> dict[str, Any]:
    """The settings that a task stands for; without one, their own defaults."""
    settings = Settings(task=task)
    return {name: getattr(settings, name) for name in _TASKED}


def spelt(numbers: tuple[float, ...], between: str) -> str:
    return between.join(f"{each:.15g}" for each in numbers)


def _place(name: str) -> int:
    """Of one of the visitor's own sites or catalogues, from its name in the menu."""
    return int(name.removeprefix(OWN) or 0)


def _goals(budget: bool) -> dict[str, str]:
    return {goal.title(): goal for goal in GOALS if budget or goal != "budget"}


def _footprints(is_on_terrain: bool) -> dict[str, str]:
    more = {"": " (for the paper's, a pinhole)", "paper": " (flat ground only)"}
    choices = (CONTROLS["footprint"].choices or {}).items()
    return {words + more.get(name, "") * is_on_terrain: name for words, name in choices}


def _control(name: str) -> Any:
    """The widget that a setting's declaration describes."""
    setting, control, kinds = SETTINGS[name], CONTROLS[name], pn.widgets
    shown = {"label": control.label, "value": control.initial}
    if name == "method":
        return choice(name, dict(control.choices or {}), label=control.label)
    if control.choices:
        return widget(kinds.Select, name, options=dict(control.choices), **shown)
    if setting.kind in (bool, str):
        return widget(kinds.Checkbox if setting.kind is bool else kinds.TextInput, name, **shown)
    if control.slider is None:
        units = {"METRES": boxes.metres, "DEG": boxes.degrees, "PRICE": boxes.price}
        read = units.get(setting.placeholder, boxes.plain)
        return boxes.number_box(
            name,
            read=lambda label, text: setting.checked(label, read(label, text)),
            placeholder=control.empty,
            **shown,
        )
    shown["step"] = control.step
    scale, unit = (100, " %") if control.unit == "%" else (1, control.unit)
    value = CustomJSTickFormatter(code=f"return +({scale} * tick).toFixed(4) + '{unit}'")
    slider = kinds.IntSlider if setting.kind is int else kinds.FloatSlider
    return widget(
        slider, name, start=control.slider[0], end=control.slider[1], format=value, **shown
    )
