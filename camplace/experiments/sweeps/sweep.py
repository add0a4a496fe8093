"""Many solves, one table."""

from __future__ import annotations

import itertools
import os
import sys
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack, closing, suppress
from numbers import Real
from typing import TYPE_CHECKING, Any

import cloudpickle
import numpy as np

from ...camera import Camera, CameraType
from ...errors import InputError, whole
from ...readers import load_site
from ...solving import method_name
from ...support.progress import progress_line
from ...support.words import printable
from ..store import Folder, Store
from .cluster import connect, on_cluster
from .fingerprint import code_version
from .runs import RENAMED, SHOWN, Run
from .worker import on_this_machine

if TYPE_CHECKING:
    import pandas as pd

MAX_RUNS = 100_000
_NUMBERS = ("cost", "coverage", "area_coverage", "bound", "gap", "seconds", "time_limit")
_COUNTS = ("cameras", "camera_limit", "grid", "coarse", "iterations", "tried", "cores")


def sweep(
    sites: Any,
    methods: Any = "search",
    seeds: int | Iterable[int] = (0,),
    *,
    store: Folder = None,
    client: Any = None,
    cores: int | None = None,
    progress: bool = True,
    **settings: Any,
) -> pd.DataFrame:
    """Solve every combination, and return a table with a row for each.

    The keywords are those of `solve`. Give a list of values to vary one, or a dict to name the
    values too. `seeds=5` means seeds 0 to 4. Finished runs are kept in the folder `store` and
    never done twice. `client` is a Dask client or a scheduler's address. Each run has `cores`
    cores to itself: by default two for the search, and one for any other method.
    """
    for name in ("site", "method", "seed"):
        if name in settings:
            raise InputError(f"a sweep takes {name}s, not {name}")
    if "labels" in settings:
        raise InputError("unknown setting 'labels'")
    if isinstance(seeds, int) and not isinstance(seeds, bool):
        seeds = range(seeds)
    given = {"site": sites, "method": methods, **settings, "seed": seeds}
    axes = {name: _options(name, values) for name, values in given.items()}
    if np.prod([float(len(options)) for options in axes.values()]) > MAX_RUNS:
        raise InputError(f"this sweep is past the limit of {MAX_RUNS:,} runs")
    loaded = [(label, load_site(site)) for label, site in axes["site"]]
    axes["site"] = [(site.name if label is None else label, site) for label, site in loaded]

    runs = []
    for combination in itertools.product(*axes.values()):
        chosen = dict(zip(axes, combination, strict=True))
        labels = {
            RENAMED.get(name, name): label
            for name, (label, value) in chosen.items()
            if not (name in SHOWN and label is value)  # those are in the table anyway
        }
        values = {name: value for name, (_, value) in chosen.items()}
        runs.append(Run.of(cores=cores, labels=labels, **values))
    return run_all(runs, Store(store), client, progress)


def run_all(
    runs: Sequence[Run], store: Store, client: Any = None, progress: bool = True
) -> pd.DataFrame:
    """Do the runs that the store lacks, and return a row for each run, in order."""
    code = code_version()
    keys = [store.key(run, code) for run in runs]
    asked = dict(zip(keys, runs, strict=True))
    results = {key: {"row": found["row"]} for key in asked if (found := store.get(key))}
    # Runs on one core first, the longest of them first, so that cores seldom stand idle.
    missing = sorted(
        (key for key in asked if key not in results),
        key=lambda key: (asked[key].cores, -(asked[key].settings.time_limit or 0)),
    )
    if missing:
        store.check_writable()
        orders = {key: (cloudpickle.dumps(asked[key]), asked[key].cores, code) for key in missing}
        with ExitStack() as stack:
            if client is not None:
                client = connect(client, stack)
            if progress:
                show = stack.enter_context(progress_line(quiet_seconds=0))
                show(f"{len(results)}/{len(asked)} runs found in the store")
            finished = on_this_machine(orders) if client is None else on_cluster(orders, client)
            for key, record in stack.enter_context(closing(finished)):  # type: ignore[type-var]
                if "error" not in record:
                    store.put(key, record)
                results[key] = {name: part for name, part in record.items() if name != "plan"}
                if progress:
                    outcome = printable(_outcome(asked[key].row(record)), 100)
                    show(f"{len(results)}/{len(asked)} runs  {outcome}")
    rows = [run.row(results[key]) for key, run in zip(keys, runs, strict=True)]
    for row, key in zip(rows, keys, strict=True):
        row |= {"code": row.get("code", code), "key": key}  # a shipped run names its own code
    failed = [row for row in rows if row["error"] is not None]
    if failed and progress:
        first = printable(_outcome(failed[0]), 300)
        print(f"{len(failed)} of {len(rows)} runs failed. The first: {first}", file=sys.stderr)
    table = _table(rows)
    table.attrs["store"] = str(store.folder)  # so that a chart of the table can find the plans
    return table


def seeds_in(seeds: Any) -> list[int]:
    """A count stands for the seeds from 0. Each is taken once."""
    is_count = isinstance(seeds, str) or not isinstance(seeds, Iterable)
    listed = range(whole("seeds", seeds, 1, MAX_RUNS)) if is_count else seeds
    found = [whole("seed", each) for each in itertools.islice(listed, MAX_RUNS + 1)]
    if not found:
        raise InputError("there is nothing to run: seeds has no values")
    return list(dict.fromkeys(found))


def _options(name: str, values: Any) -> list[tuple[Any, Any]]:
    """The values that an argument takes, each with its label in the table."""
    if isinstance(values, Mapping) and not (name == "site" and "type" in values):  # GeoJSON
        options = list(values.items())
    elif isinstance(values, str | bytes | Mapping) or not isinstance(values, Iterable):
        options = [(label_of(name, values, 0), values)]
    else:
        listed = list(itertools.islice(values, MAX_RUNS + 1))
        parts = any(isinstance(each, Camera | CameraType) for each in listed)
        if parts or (name == "height" and isinstance(values, tuple)):  # one value, of many parts
            listed = [tuple(listed)]
        options = [(label_of(name, each, number), each) for number, each in enumerate(listed)]
    if not options:
        raise InputError(f"there is nothing to sweep: {name} has no values")
    return options


def label_of(name: str, value: Any, number: int) -> Any:
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if value is None or isinstance(value, str | Real | np.bool_):
        return value
    if name == "height" and isinstance(value, Iterable):
        return " ".join(map(str, value))
    return {"site": None, "method": method_name(value)}.get(name, number)


def _outcome(row: Mapping[str, Any]) -> str:
    about = f"{row['site']}, {row['method']}, seed {row['seed']}"
    if row["error"] is not None:
        return f"{about}: {row['error']}"
    return f"{about}: {row['cameras']} cameras see {100 * row['coverage']:.2f} %"


def _table(rows: list[dict[str, Any]]) -> pd.DataFrame:
    import pandas as pd

    table = pd.DataFrame(rows, columns=list(max(rows, key=len) | {k: 0 for r in rows for k in r}))
    kinds = dict.fromkeys((*_NUMBERS, "coverage_goal"), "float64") | dict.fromkeys(_COUNTS, "Int64")
    for name, kind in (kinds | {"timed": "boolean", "is_bound_claimed": "boolean"}).items():
        with suppress(KeyError, TypeError, ValueError):  # absent, or given labels by the user
            table[name] = table[name].astype(kind)  # type: ignore[call-overload]
    return table
