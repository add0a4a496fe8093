"""A catalogue of camera types, from CSV."""

import math
import re
from dataclasses import replace
from importlib import resources
from typing import Any

from ...camera import DORI, MAX_LENGTH, CameraType
from ...errors import InputError, naming
from ..limits import within
from ..source import Source, base_name, open_file
from ..values import METRES, without_currency
from .optics import COLUMNS, optics
from .table import Row, read_table

MAX_TYPES = 1000
_COLUMNS = {
    "name": "model type camera 이름 모델 모델명",
    **COLUMNS,
    "heights": "height mounting_heights mounting_height mount_heights mount_height 높이 설치높이",
}


def load_catalogue(source: Source, *, encoding: str | None = None) -> tuple[CameraType, ...]:
    """The camera types in a CSV file or its bytes; "generic" gives the project's own."""
    if source == "generic":
        source = (resources.files("camplace.data") / "catalogue.csv").read_bytes()
    file = open_file(source, "the catalogue")
    with naming(base_name(file.name)):
        rows = read_table(file, _COLUMNS, encoding)
        within(len(rows), MAX_TYPES, "camera types")
        if not rows:
            raise InputError("there is no camera type under the header")
        currencies = {without_currency(row.cells.get("price", ""))[1] for row in rows} - {""}
        if len(currencies) > 1:
            raise InputError(f"the prices mix currencies: {', '.join(sorted(currencies))}")
        types: dict[str, CameraType] = {}
        for count, row in enumerate(rows, 1):
            with naming(f"line {row.line}"):
                kind = _camera_type(row, f"type {count}")
                if "price" not in row and any("price" in other for other in rows):
                    raise InputError("price is missing, though other types have one")
                if kind.name in types:
                    raise InputError(f"the name {kind.name!r:.60} is used twice")
                types[kind.name] = kind
    return tuple(types.values())


def _camera_type(row: Row, unnamed: str) -> CameraType:
    fields: dict[str, Any] = {"footprint": "pinhole"} | optics(row)
    if "hfov" not in fields:
        raise InputError("give the angles of view (hfov and vfov), or the lens and the sensor")
    if "heights" in row:
        fields["heights"] = _heights(row)
    kind = CameraType(row.text("name", unnamed), **fields)
    if "range" in row or kind.pixels is None:
        return kind
    return replace(kind, range=detection_range(kind.pixels, kind.hfov))


def detection_range(pixels: int, hfov: float) -> float:
    """The distance at which the image still has enough pixels per metre to detect a person."""
    focal = pixels / (2 * math.tan(math.radians(hfov) / 2))
    return min(focal / DORI["detect"], MAX_LENGTH)


def _heights(row: Row) -> tuple[float, ...]:
    """Several in one cell: "3; 4,5", "3 4.5 6 m", "3 m, 6 m"."""
    text = row.cells["heights"].strip("[]() ")[:1000]
    is_list = "." in text or re.search(r",\d+,", text) or (row.decimal == "." and ";" not in text)
    if re.fullmatch(r"\d+,\d+\D*", text) and row.decimal != ",":
        first, second = re.findall(r"\d+", text)
        raise InputError(
            f"heights {text!r} is ambiguous: write {first}.{second} for one height, or "
            f"{first} {second} for two"
        )
    separators = r"[;|/]|,(?!\d)|\s+(?=\d)" + ("|," if is_list else "")
    items = [item.strip() for item in re.split(separators, text) if item.strip()]
    last_unit = re.sub(r"^[\d.,\s]*", "", items[-1]) if items else ""
    shared = last_unit if last_unit in METRES else ""
    return tuple(
        row.parse("heights", item + shared if item[-1].isdigit() else item, METRES)
        for item in items
    )
