"""The runs that come with camplace, so that a notebook need not wait for them.

`make reproduce` writes them to data/runs.json.xz. They are named by what was asked alone. A store's
own keys also cover the code and the libraries, and so would match on no other install.
"""

import json
import lzma
from functools import cache
from importlib import resources
from typing import Any

import pandas as pd
import shapely

from ..settings import Settings
from ..support.words import counted, percent
from .lab import Lab
from .notebook import Words, say
from .published import short_name
from .store import Store
from .sweeps.fingerprint import digest
from .sweeps.runs import PaperRun, Run
from .tables import describe_machine, markdown

FILE = "runs.json.xz"
AFRESH_SECONDS = 2.0  # of the stored runs' own time, for those that `origin` solves again


class ShippedFirst(Store):
    def key(self, run: Run, code: str) -> str:
        return name if (name := _name(run)) in records() else run.key(code)

    def get(self, key: str) -> dict[str, Any] | None:
        return records().get(key) or super().get(key)


def open_lab(redo: bool = False) -> Lab:
    """A `Lab` that takes each run from those that come with camplace, and solves only the others.

    With `redo`, it takes none of them. Either way, what is solved here is kept in your store.
    """
    return Lab() if redo else Lab(store=ShippedFirst())


def origin(lab: Lab) -> Words:
    """Say which of a lab's runs so far came with camplace, and solve a few afresh beside them."""
    shipped = {key: run for key, run in lab.asked.items() if key in records()}
    if not shipped:
        return say(f"All {len(lab.asked)} runs were solved with your own install, now or earlier.")
    rows = pd.DataFrame({key: records()[key]["row"] for key in shipped}).T
    # The quickest of each kind.
    rows = rows.assign(kind=[(run.site.name, run.settings.method) for run in shipped.values()])
    quick = rows.sort_values("seconds").drop_duplicates("kind")
    chosen = quick[(quick.seconds.cumsum() - quick.seconds <= AFRESH_SECONDS)].head(4)
    lines = dict(_beside(shipped[key], row) for key, row in chosen.iterrows())  # type: ignore[index]
    return say(
        f"**Stored runs.** Of the {len(lab.asked)} runs so far, {len(shipped)} came with camplace. "
        f"They were made on {describe_machine(rows)}. To solve them all here, set `REDO = True` "
        "in the first cell. These were solved afresh just now:",
        markdown(pd.DataFrame(lines).T.rename_axis("Run")),
    )


def _beside(run: Run, stored: pd.Series) -> tuple[str, dict[str, str]]:
    fresh = run.perform(run.cores).get("row")
    before, now = (
        f"{counted(row['cameras'], 'camera')} see {percent(row['coverage'])}" if row else "no plan"
        for row in (stored.to_dict(), fresh)
    )
    why = "no: it has a time limit" if run.settings.time_limit else "no: this install differs"
    which = f"shift {run.labels['shift']}" if "shift" in run.labels else f"seed {run.settings.seed}"
    label = f"{short_name(run.site.name)}, {run.settings.method}, grid {stored.grid}, {which}"
    return label, {"Stored": before, "Afresh": now, "The same": "yes" if before == now else why}


def pack(lab: Lab, code: str) -> bytes:
    """The content of the file, from the runs that a lab was asked for."""
    packed = {}
    for key, run in lab.asked.items():
        record: Any = lab.store.get(key)
        kept = packed[_name(run)] = {"row": {"code": code} | record["row"]}
        if not isinstance(run, PaperRun):  # Table 3 needs only the figures
            kept["plan"] = record["plan"]
    return lzma.compress(json.dumps(packed).encode())


@cache
def records() -> dict[str, dict[str, Any]]:
    return json.loads(lzma.decompress((resources.files("camplace.data") / FILE).read_bytes()))


def _name(run: Run) -> str:
    """It leaves out settings that have their defaults, so that a new setting renames no run."""
    method, defaults = run.method, Settings().to_dict()
    asked = {
        "site": [run.site.name, [round(edge, 6) for edge in run.site.bbox]],
        "ground": shapely.to_wkt([each.geometry for each in run.site.features], 2).tolist(),
        "settings": {k: v for k, v in run.settings.to_dict().items() if v != defaults[k]},
        "function": getattr(method, "__module__", None) if callable(method) else None,
        "start": [(each.x, each.y, each.pan, each.tilt) for each in run.start],
        "cores": run.cores,
        "paper": [run.tie_break] if isinstance(run, PaperRun) else None,
    }
    return "shipped-" + digest(json.dumps(asked, sort_keys=True).encode())[:16]
