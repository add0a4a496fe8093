"""Plans out, in the form that a file's ending names."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import InputError
from ..messages import Mention
from ..support.files import write_whole
from .json_text import spread_json

if TYPE_CHECKING:
    from ..plan import Plan
    from ..site import Site

__all__ = ["MEDIA_TYPES", "kind_of", "render", "save"]

MEDIA_TYPES = {
    "json": "application/json",
    "geojson": "application/geo+json",
    "csv": "text/csv",
    "html": "text/html",
    "png": "image/png",
    "svg": "image/svg+xml",
    "pdf": "application/pdf",
}
# Not every site allows all of these, so they stand apart from what any plan can be written as.
_KINDS = (*MEDIA_TYPES, "gpkg", "kml", "dxf")
PICTURES = ("png", "svg", "pdf", "html")


def save(plan: Plan, path: str | os.PathLike[str]) -> Path:
    return write_whole(path, render(plan, kind_of(path)))


def render(plan: Plan, kind: str) -> bytes:
    """The content of a file of this kind: one of `MEDIA_TYPES`, gpkg, kml or dxf."""
    match kind:
        case "json":
            return (spread_json(plan.to_dict()) + "\n").encode()
        case "geojson":
            from .geojson import plan_to_geojson

            return plan_to_geojson(plan).encode()
        case "gpkg" | "kml":
            from .gis import plan_to_geopackage, plan_to_kml

            check_kind(plan.site, kind)
            return plan_to_kml(plan) if kind == "kml" else plan_to_geopackage(plan)
        case "dxf":
            from .dxf import plan_to_dxf

            return plan_to_dxf(plan)
        case "csv":
            from .schedule import schedule_csv

            return schedule_csv(plan)
        case "html":
            from .report import plan_report

            return plan_report(plan).encode()
        case "png" | "svg" | "pdf":
            from ..pictures import still

            return still(plan).render(kind)
    raise InputError(f"a plan is written as {', '.join(_KINDS)}, not {kind!r:.60}")


def check_kind(site: Site, kind: str) -> None:
    """Refuse a kind of file that a plan for this site cannot be."""
    if kind == "kml" and site.crs is None:
        raise InputError(
            f"KML needs longitude and latitude, and {site.name} is not on the map: write .dxf, "
            ".gpkg or .geojson, or read the site with its ",
            Mention("crs"),
        )
    if kind == "kml":
        from pyogrio import list_drivers

        if "LIBKML" not in list_drivers(write=True):
            raise InputError(
                "KML needs GDAL's LIBKML driver, which this install lacks: run pip install "
                "--upgrade pyogrio, or write .gpkg or .geojson"
            )


def kind_of(path: str | os.PathLike[str], kinds: tuple[str, ...] = _KINDS) -> str:
    """The kind that a file's ending names."""
    kind = Path(path).suffix.lower().removeprefix(".")
    kind = "html" if kind == "htm" else kind
    if kind not in kinds:
        endings = ", ".join(f".{each}" for each in kinds)
        raise InputError(f"cannot write {path}: its name must end in one of {endings}")
    return kind
