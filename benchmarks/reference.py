"""Where the real sites and public instances lie. They are not part of the project."""

import csv
import os
from pathlib import Path

from .academic import COMPRESSED, SCP_OPTIMA
from .schedule import CITIES, GALLERIES, WATERFRONTS

ROOT = Path(__file__).resolve().parents[1]
FOLDER = (ROOT / os.environ.get("CAMPLACE_SHARED", "../shared")).resolve()
FILES = {
    **{name: f"sites/{name}.geojson" for name in WATERFRONTS},
    **{name: f"setcover/{name}.txt" for name in SCP_OPTIMA},
    **{name: f"setcover/{name}.txt.xz" for name in COMPRESSED},
    **{name: f"maxcover/{name}.txt" for name in CITIES},
    **{name: f"gallery/{name}.geojson" for name in GALLERIES},
    "cities": "maxcover/best_known.csv",
    "galleries": "gallery/optima.csv",
    "university": "further/real/campus.geojson",
    "helsinki": "real/helsinki_buildings.geojson",
    "willow": "real/willow-2010-02-18-0.10.yaml",
    "checker": "check_plan.py",
}


def reference_file(name: str) -> Path:
    return FOLDER / FILES[name]


def source(site: str) -> str:
    """The name of the data behind a site such as "helsinki ×10" or "helsinki priced"."""
    return site.split()[0]


def is_missing(site: str) -> bool:
    names = [source(site), *["cities"] * (site in CITIES), *["galleries"] * (site in GALLERIES)]
    return any(name in FILES and not reference_file(name).is_file() for name in names)


def listed(table: str, **wanted: str) -> dict[str, str]:
    """The row of a table of published values that has these entries."""
    with reference_file(table).open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            if wanted.items() <= row.items():
                return row
    raise LookupError(f"{reference_file(table)} has no row with {wanted}")
