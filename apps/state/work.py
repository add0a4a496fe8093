"""A visitor's work at one moment, its history, and the texts in which a browser keeps it."""

import json
import time
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any

from camplace.camera import Camera, CameraType
from camplace.errors import InputError, whole
from camplace.plan import Plan
from camplace.readers import SITES, load_plan, read_site
from camplace.readers.text import parse_json
from camplace.settings import CONTROLS, MOST_DRAWN_CELLS, Settings
from camplace.site import Site

from .bundled import builtin_site

FORMAT = 1  # of the texts; it rises only when a key changes its meaning
MOST_STEPS = 100
SLIDE_SECONDS = 1.0  # moves of one slider that come closer together are one step


@dataclass(frozen=True, eq=False)
class Work:
    """`query` holds the settings as a link does, and the next three what no link can hold."""

    query: Mapping[str, str]
    site: Site | None = None  # the visitor's own, whether it is chosen or not
    catalogue: tuple[CameraType, ...] = ()  # likewise
    locked: tuple[Camera, ...] = ()
    underlay: dict[str, Any] | None = None
    placed: tuple[Camera, ...] | None = None  # by hand
    plan: Plan | None = None  # the solver's, once it has ended

    @property
    def own(self) -> dict[str, Any]:
        return {"site": self.site, "catalogue": self.catalogue, "locked": self.locked}

    def changes(self, before: "Work") -> set[str]:
        """The names of the settings and the other parts that differ, the plan apart."""
        old, new = before.query, self.query
        names = {name for name in {*old, *new} if old.get(name) != new.get(name)}
        same = {
            "site": self.site is before.site,
            "underlay": self.underlay is before.underlay,
            "catalogue": self.catalogue == before.catalogue,
            "locked": self.locked == before.locked,
            "placed": self.placed == before.placed,
        }
        return names | {name for name, is_same in same.items() if not is_same}


class History:
    def __init__(self, present: Work) -> None:
        self.past: list[Work] = []
        self.present = present
        self.future: list[Work] = []
        self._sliding: tuple[set[str], float] = set(), 0.0

    def record(self, work: Work, continues: bool = False) -> None:
        """Make this the present. Work that `continues` the last step is undone with it."""
        changes, now = work.changes(self.present), time.monotonic()
        if changes or self.present.plan is not None:
            slid, when = self._sliding
            if not (continues or (changes and changes == slid and now - when < SLIDE_SECONDS)):
                self.past = [*self.past, self.present][-MOST_STEPS:]
            sliders = {name for name in changes if name in CONTROLS and CONTROLS[name].slider}
            self.future, self._sliding = [], (sliders, now)
        self.present = work

    def step(self, back: bool) -> bool:
        """Undo or redo, and say whether there was anything to."""
        source, target = (self.past, self.future) if back else (self.future, self.past)
        if not source:
            return False
        target.append(self.present)
        self.present, self._sliding = source.pop(), (set(), 0.0)
        return True


def to_texts(work: Work, kept: Work | None) -> dict[str, str]:
    """The texts for a browser that holds `kept`. The large ones are left out if it has them."""
    texts = {}
    if kept is None or work.site is not kept.site:
        texts["site"] = json.dumps(work.site and work.site.to_geojson())
    if kept is None or work.underlay is not kept.underlay:
        texts["underlay"] = json.dumps(work.underlay)
    rest = {
        "format": FORMAT,
        "query": work.query,
        "catalogue": list(map(asdict, work.catalogue)),
        "locked": list(map(asdict, work.locked)),
        "placed": None if work.placed is None else list(map(asdict, work.placed)),
        "plan": work.plan and work.plan.to_dict() | {"site": None},
    }
    return texts | {"rest": json.dumps(rest)}


def from_texts(texts: Any) -> Work:
    """What a browser sent, which is checked as an upload is."""
    try:
        rest = parse_json(texts["rest"])
        if whole("its format", rest["format"], 1) > FORMAT:
            raise InputError("a newer camplace kept it; upgrade camplace to open it")
        query, underlay = dict(rest["query"]), parse_json(texts["underlay"])
        if not all(isinstance(each, str) for each in (*query, *query.values())):
            raise InputError("its settings are not text")
        if not isinstance(underlay, dict | None):
            raise InputError("its picture is damaged")
        has_site = texts["site"] != "null"
        site = read_site({"site.geojson": texts["site"].encode()}) if has_site else None
        lists = Settings(catalogue=rest["catalogue"], installed=rest["locked"])
        placed = (
            None if rest["placed"] is None else tuple(Camera(**each) for each in rest["placed"])
        )
        work = Work(query, site, lists.catalogue, lists.installed, underlay, placed)
        return work if rest["plan"] is None else replace(work, plan=_plan(rest["plan"], work))
    except InputError:
        raise
    except (KeyError, TypeError, ValueError, AttributeError):
        raise InputError("the record is damaged") from None


def drawable(plan: Plan) -> Plan:
    if (cells := max(each.grid.cells for each in (plan, *plan.stages))) > MOST_DRAWN_CELLS:
        raise InputError(
            f"this plan's grid has {cells:,} cells a side, and the dashboard draws up to "
            f"{MOST_DRAWN_CELLS:,}: use camplace export to draw it"
        )
    return plan


def _plan(stored: dict[str, Any], work: Work) -> Plan:
    name = work.query["site"]
    if (site := builtin_site(name) if name in SITES else work.site) is None:
        raise InputError("its plan has no site")
    return drawable(load_plan(stored | {"site": site.to_geojson()}))
