"""A visitor's work at one moment, its history, and the texts in which it is kept."""

import json
import time
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any, TypeVar

from camplace.camera import Camera, CameraType
from camplace.errors import InputError, whole
from camplace.plan import Plan
from camplace.readers import BUILT_IN_SITES, load_plan, read_site
from camplace.readers.text import decode, parse_json
from camplace.settings import CONTROLS, MOST_DRAWN_CELLS, Settings
from camplace.site import Site
from camplace.terrain import Terrain
from camplace.writers.json_text import spread_json

from .bundled import builtin_site

FORMAT = 2  # the newest of the texts. They have the oldest that no camplace would misread
MOST_STEPS = 100
MOST_OWN = 4  # sites, and catalogues, that a visitor keeps
SLIDE_SECONDS = 1.0  # moves of one slider that come closer together are one step

Catalogue = tuple[CameraType, ...]
Own = TypeVar("Own")


@dataclass(frozen=True, eq=False)
class Work:
    """All that a visitor has. The address, the saved plan, undo and the browser's store come of it.

    `query` holds the settings as a link does. Where it says `own`, that is the first of the `sites`
    or `catalogues`, or the `locked` cameras.
    """

    query: Mapping[str, str]
    sites: tuple[Site, ...] = ()  # the visitor's own, chosen or not, from the latest on
    catalogues: tuple[Catalogue, ...] = ()  # likewise
    locked: tuple[Camera, ...] = ()  # for the solver; cameras placed by hand say it themselves
    underlay: dict[str, Any] | None = None
    placed: tuple[Camera, ...] | None = None  # by hand
    plan: Plan | None = None  # the solver's, once it has ended
    rounds: int | None = None  # after which a new solve has that plan; None if it never would
    pinned: Plan | None = None

    @property
    def own(self) -> dict[str, Any]:
        firsts = {"site": self.sites[:1], "catalogue": self.catalogues[:1]}
        return {name: each[0] for name, each in firsts.items() if each} | {"locked": self.locked}

    def changes(self, before: "Work") -> set[str]:
        """The names of the settings and the other parts that differ, the plan apart."""
        old, new = before.query, self.query
        names = {name for name in {*old, *new} if old.get(name) != new.get(name)}
        same = {
            "site": _are_same(self.sites, before.sites),
            "underlay": self.underlay is before.underlay,
            "catalogue": self.catalogues == before.catalogues,
            "locked": self.locked == before.locked,
            "placed": self.placed == before.placed,
            "pinned": self.pinned is before.pinned,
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
    texts, sites = {}, work.sites
    if kept is None or not _are_same(sites[:1], kept.sites[:1]):
        texts["site"] = _shapes_text(sites[0]) if sites else "null"
    if kept is None or not _are_same(sites[1:], kept.sites[1:]):
        texts["earlier"] = json.dumps([*map(_shapes_text, sites[1:])])
    terrains = _terrains(work)  # apart from the shapes, as they are large and edits leave them be
    if kept is None or terrains != _terrains(kept):
        texts["terrains"] = json.dumps([each.to_dict() for each in terrains])
    if kept is None or work.underlay is not kept.underlay:
        texts["underlay"] = json.dumps(work.underlay)
    if kept is None or work.pinned is not kept.pinned:
        texts["pinned"] = json.dumps(work.pinned and work.pinned.to_dict())
    first, *earlier = [list(map(asdict, each)) for each in work.catalogues] or [[]]
    rest = {
        "format": FORMAT if any(site.is_uneven for site in sites) else 1,
        "terrain of each": [site.terrain and terrains.index(site.terrain) for site in sites],
        "query": work.query,
        "catalogue": first,
        "earlier catalogues": earlier,
        "locked": list(map(asdict, work.locked)),
        "placed": None if work.placed is None else list(map(asdict, work.placed)),
        "plan": work.plan and work.plan.to_dict() | {"site": None},
        "rounds": work.rounds,
    }
    return texts | {"rest": json.dumps(rest)}


def from_texts(texts: Any) -> Work:
    """What a browser sent, which is checked as an upload is."""
    try:
        rest = parse_json(texts["rest"])
        if whole("its format", rest["format"], 1) > FORMAT:
            raise InputError("a newer camplace kept it; upgrade camplace to open it")
        if not isinstance(underlay := parse_json(texts["underlay"]), dict | None):
            raise InputError("its picture is damaged")
        sites = [texts["site"]] * (texts["site"] != "null") + parse_json(texts.get("earlier", "[]"))
        catalogues = rest["catalogue"], *rest.get("earlier catalogues", ())
        placed, rounds = rest["placed"], rest.get("rounds")
        own = [read_site({"site.geojson": each.encode()}) for each in sites[:MOST_OWN]]
        terrains = [*map(Terrain.from_dict, parse_json(texts.get("terrains", "[]"))[:MOST_OWN])]
        for place, index in enumerate(rest.get("terrain of each", ())):
            if index is not None:
                own[place] = replace(own[place], terrain=terrains[index])
        work = Work(
            _query(rest["query"]),
            tuple(own),
            tuple(filter(None, (Settings(catalogue=each).catalogue for each in catalogues))),
            Settings(installed=rest["locked"]).installed,
            underlay,
            None if placed is None else tuple(Camera(**each) for each in placed),
            rounds=None if rounds is None else whole("its rounds", rounds),
            pinned=(pin := parse_json(texts.get("pinned", "null"))) and drawable(load_plan(pin)),
        )
        return work if rest["plan"] is None else replace(work, plan=_plan(rest["plan"], work))
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError):
        raise InputError("the record is damaged") from None


def to_file(plan: Plan, query: Mapping[str, str]) -> bytes:
    """A saved plan, which also says how the controls stood: its own settings may not tell."""
    return (spread_json(plan.to_dict() | {"dashboard": query}) + "\n").encode()


def from_file(content: bytes) -> tuple[Plan, dict[str, str] | None]:
    text = decode(content)
    if not (text.lstrip().startswith("{") and '"format"' in text):
        raise InputError(
            "this is not a plan: open the file that “Plan (JSON)” gives, plan.json. A table "
            "of cameras has no site; a map goes in under “Your site”"
        )
    plan, query = drawable(load_plan(content)), parse_json(text).get("dashboard")
    return plan, None if query is None else _query(query)


def shelved(shelf: tuple[Own, ...], latest: Own, is_edit: bool) -> tuple[Own, ...]:
    """A visitor's sites or catalogues with this one first. An edit takes the first one's place."""
    return (latest, *(each for each in shelf[is_edit:] if each != latest))[:MOST_OWN]


def _query(stored: Any) -> dict[str, str]:
    if not (isinstance(stored, dict) and all(isinstance(each, str) for each in stored.values())):
        raise InputError("its settings are not text")
    return stored


def _shapes_text(site: Site) -> str:
    return json.dumps(replace(site, terrain=None).to_geojson())


def _terrains(work: Work) -> list[Terrain]:
    return [*dict.fromkeys(site.terrain for site in work.sites if site.terrain)]


def _are_same(some: tuple[Site, ...], others: tuple[Site, ...]) -> bool:
    return list(map(id, some)) == list(map(id, others))


def drawable(plan: Plan) -> Plan:
    if (cells := max(each.grid.cells for each in (plan, *plan.stages))) > MOST_DRAWN_CELLS:
        raise InputError(
            f"this plan's grid has {cells:,} cells a side, and the dashboard draws up to "
            f"{MOST_DRAWN_CELLS:,}: use camplace export to draw it"
        )
    return plan


def _plan(stored: dict[str, Any], work: Work) -> Plan:
    name = work.query["site"]
    if (site := builtin_site(name) if name in BUILT_IN_SITES else work.own.get("site")) is None:
        raise InputError("its plan has no site")
    return drawable(load_plan(stored | {"site": site.to_geojson()}))
