"""Which of a site's files are its elevation rasters, and what belongs beside each."""

from typing import NamedTuple

from ...errors import InputError, naming
from ...messages import Mention
from ..archives import is_zip, names, unpack
from ..bundle import SIDECARS, companions, named
from ..limits import MAX_BYTES, MAX_TILES, within
from ..options import RASTERS, Reading
from ..source import File, OnDisk, base_name

_ENDINGS = (".tif", ".tiff", ".asc")  # of the rasters in a zip


class RasterFile(NamedTuple):
    file: File
    sidecars: list[File]
    archive: OnDisk | None = None  # the zip that it is still in


def set_apart(
    given: list[File], reading: Reading
) -> tuple[dict[str, list[RasterFile]], list[File]]:
    """The rasters by the option that names them, and the other files."""
    rasters: dict[str, list[RasterFile]] = {}
    taken: dict[File, str] = {}
    room = MAX_BYTES
    for option in RASTERS:
        for name in getattr(reading, option):
            file = next((each for each in given if each.name == name), None) or named(given, name)
            if file is None:
                there = ", ".join(base_name(each.name) for each in given) or "none"
                raise InputError(
                    Mention(option, name[:80]), f" is not among the files. There is: {there:.300}"
                )
            if taken.setdefault(file, option) != option:
                both = Mention(taken[file]), " and ", Mention(option)
                raise InputError(f"{base_name(name)} cannot be both ", *both)
            with naming(base_name(file.name)):
                found = _in_zip(file, room) if is_zip(file.content) else []
            room -= sum(len(each.file.content) for each in found)
            rasters.setdefault(option, []).extend(
                found or [RasterFile(file, companions(file, given))]
            )
            within(len(rasters[option]), MAX_TILES, "tiles")
    if reading.elevation_unit and not rasters:
        raise InputError(
            Mention("elevation_unit"),
            " is for the rasters of ",
            Mention(RASTERS[0], "", "", RASTERS[1:]),
        )
    rest = [file for file in given if file not in taken]
    theirs = [each for file in taken for each in companions(file, rest)]
    shared = [each for f in rest if f.ending not in SIDECARS for each in companions(f, theirs)]
    return rasters, [file for file in rest if file not in theirs or file in shared]


def _in_zip(file: File, room: int) -> list[RasterFile]:
    sidecars = unpack(file, SIDECARS, room)
    archive = file if isinstance(file, OnDisk) else None
    members = [File(name, b"") for name in names(file)] if archive else unpack(file, _ENDINGS, room)
    found = [
        RasterFile(f, companions(f, sidecars), archive) for f in members if f.ending in _ENDINGS
    ]
    if not found:
        raise InputError("the zip holds no .tif or .asc file (nor is a zip in it read)")
    return found
