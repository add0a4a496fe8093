"""From methods, cases and seeds to runs, and from those to a `Comparison`."""

import sys
from collections.abc import Iterable, Mapping
from typing import Any

from ...errors import InputError, naming
from ...readers.options import OPTIONS
from ...search import DEFAULT_SECONDS
from ...settings import ALTERNATIVES
from ...site import Site
from ...solving import method_name
from ..lab import Lab
from ..store import Folder, Store
from ..sweeps.runs import RENAMED, SHOWN, Run
from ..sweeps.sweep import MAX_RUNS, label_of, run_all, seeds_in
from .comparison import Comparison
from .matrix_runs import MatrixRun
from .suites import OF_A_METHOD, SUITES, best_known, site_named

Keywords = dict[str, Any]


def compare(
    methods: Any,
    cases: Any = "paper",
    seeds: int | Iterable[int] = 10,
    time_limit: float | None = None,
    *,
    cores: int = 1,
    store: Folder = None,
    client: Any = None,
    progress: bool = True,
    lab: Lab | None = None,
    **settings: Any,
) -> Comparison:
    """Run each method on each case and seed, and [compare them](comparing.md).

    Methods are a list, or a dict by name. Cases are a list of sites and suites, or a dict by
    name of `solve`'s keywords with `site`. Other keywords hold for all cases. Each run has
    `time_limit` seconds, 3 unless `iterations` are given, and `cores` cores. `store`, `client` and
    `progress` are as for `sweep`; a `lab` has its own.
    """
    for name in ("site", "method", "seed"):
        if name in settings:
            raise InputError(f"a comparison takes {name.replace('site', 'case')}s, not {name}")
    shared = (
        settings | {"cores": cores} | ({} if time_limit is None else {"time_limit": time_limit})
    )
    methods, cases, seeds = _methods(methods), _cases(cases, shared), seeds_in(seeds)
    if len(methods) * len(cases) * len(seeds) > MAX_RUNS:
        raise InputError(f"this comparison is past the limit of {MAX_RUNS:,} runs")
    runs, known = [], {}
    for case, asked in cases.items():
        site = site_named(asked["site"], **{key: asked[key] for key in asked if key in OPTIONS})
        asked = {key: asked[key] for key in asked if key not in OPTIONS} | {"site": site}
        labels = {"case": case, "site": _site_label(cases[case]["site"], site)}
        for name, own in methods.items():
            runs += _runs(asked | own, labels | {"method": name}, seeds)
        known[case] = runs[-1], best_known(runs[-1])
    table = lab.run(runs) if lab else run_all(runs, kept := Store(store), client, progress)
    comparison = Comparison(table, lab.store if lab else kept, known)
    for record in comparison.records if progress else ():
        print(record, file=sys.stderr)
    return comparison


def _runs(asked: Keywords, labels: Keywords, seeds: list[int]) -> list[Run]:
    if asked.get("time_limit") is None and asked.get("iterations") is None:
        asked = asked | {"time_limit": DEFAULT_SECONDS}
    for name, value in asked.items():
        if name not in (*SHOWN, *labels, "cores"):
            labels = labels | {RENAMED.get(name, name): label_of(name, value, 0)}
    if asked.get("iterations") is not None:
        labels = labels | {"iteration_limit": asked["iterations"]}
    kind = MatrixRun if MatrixRun.serves(asked["site"]) else Run
    with naming(f"{labels['method']} on {labels['case']}"):
        return kind.of(labels=labels, **asked).for_seeds(seeds)


def _site_label(given: Any, site: Site) -> str:
    return given if isinstance(given, str) else site.name


def _methods(given: Any) -> dict[str, Keywords]:
    """Each by its name, with any settings of its own."""
    if not isinstance(given, Mapping):
        listed = _listed(given)
        names = [method_name(each["method"] if _has(each, "method") else each) for each in listed]
        given = dict(zip(_distinct("methods", names), listed, strict=True))
    if not given:
        raise InputError("there is nothing to compare: methods is empty")
    methods = {}
    for name, each in given.items():
        own = methods[str(name)] = dict(each) if isinstance(each, Mapping) else {"method": each}
        if not (isinstance(own.get("method"), str) or callable(own.get("method"))):
            raise InputError(f"method {name!r:.60} must be a name, a function or a dict with one")
        if unfair := own.keys() - {*OF_A_METHOD, "start", "cores"} | own.keys() & {"seed"}:
            raise InputError(
                f"method {name!r:.60} cannot have its own {min(unfair)}: all methods must solve "
                "the same problem, so give that to the cases"
            )
    return methods


def _cases(given: Any, shared: Keywords) -> dict[str, Keywords]:
    """The settings for all cases give way to a case's own."""
    if not isinstance(given, Mapping) or given.get("type") == "FeatureCollection":
        listed: list[Any] = [
            each if _has(each, "site") else {"site": each}
            for one in _listed(given)
            for each in (SUITES.get(one, [one]) if isinstance(one, str) else [one])
        ]
        sites = (each["site"] for each in listed)
        names = [site if isinstance(site, str) else site_named(site).name for site in sites]
        given = dict(zip(_distinct("cases", names), listed, strict=True))
    if not given:
        raise InputError("there is nothing to compare: cases is empty")
    cases = {}
    for name, each in given.items():
        is_keywords = isinstance(each, Mapping) and "type" not in each  # or else GeoJSON
        own = dict(each) if is_keywords else {"site": each}
        if "site" not in own:
            raise InputError(
                f"case {name!r:.60} needs a site, as in {{'site': 'sevit', 'grid': 40}}"
            )
        if wrong := own.keys() & {"method", "seed", "labels"}:
            raise InputError(f"case {name!r:.60} cannot have its own {min(wrong)}")
        cases[str(name)] = _updated(shared, own)
    return cases


def _updated(old: Keywords, new: Keywords) -> Keywords:
    """A new goal or grid replaces the old, though it has another name."""
    replaced = {name for group in ALTERNATIVES if new.keys() & group for name in group}
    return {name: value for name, value in old.items() if name not in replaced} | new


def _has(thing: Any, key: str) -> bool:
    return isinstance(thing, Mapping) and key in thing


def _listed(given: Any) -> list[Any]:
    if isinstance(given, str | bytes | Mapping) or not isinstance(given, Iterable):
        return [given]
    return list(given)


def _distinct(what: str, names: list[Any]) -> list[str]:
    names = [str(name) for name in names]
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f"two {what} are called {twice[0]!r:.60}: give them as a dict, by name")
    return names
