"""`camplace site`."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..errors import InputError
from ..messages import Mention, Message, is_warning
from ..readers.options import OPTIONS, Reading
from ..support.words import printable
from ..writers import PICTURES, kind_of
from .options import with_flags
from .outputs import check_outputs, save_scene, write
from .terminal import say, warn

if TYPE_CHECKING:
    from ..site import Site

_RULES_LISTED = 12


@with_flags(reading=OPTIONS)
def site(
    sources: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="FILE", help="A GIS file, a DXF, a picture, a PDF, a ROS map or a grid."
        ),
    ] = None,
    *,
    out: Annotated[
        Path | None, typer.Option(metavar="SITE.geojson", help="Save the site, in metres.")
    ] = None,
    preview: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="Draw it (.png, .svg, .pdf, .html); a PNG shows a picture under it.",
        ),
    ] = None,
    reading: dict[str, Any],
) -> None:
    """Read a site, say what was assumed, and save or draw it."""
    import shapely

    from ..readers.previews import overlay
    from ..readers.review import warnings_of
    from ..readers.sites import gather, read_files
    from ..summary import site_rules

    if out and out.suffix.lower() not in (".geojson", ".json"):
        raise InputError(f"a site is saved as .geojson, not as {out.name}")
    kind = preview and kind_of(preview, PICTURES)
    options = Reading.from_dict(reading)
    files = gather(sources, options)
    check_outputs([path for path in (out, preview) if path], [file.name for file in files])
    result, layers = read_files(files, options)

    west, south, east, north = result.bbox
    say(f"{printable(result.name)}: {east - west:,.6g} × {north - south:,.6g} m")
    say(
        f"{result.target.area:,.0f} m² to watch, {result.mount.area:,.0f} m² to stand on; "
        f"obstacles: {len(result.having('obstacle'))}, zones: {len(result.zones)}"
    )
    for line in _uneven(result):
        say(line)
    rules = site_rules(result)
    for _, name, words in rules[:_RULES_LISTED]:
        say(f"  {name}: {words}")
    if rules[_RULES_LISTED:]:
        say(f"  and {len(rules) - _RULES_LISTED:,} more with heights, a price or most_cameras")
    for note in result.notes:
        if not is_warning(note):
            say(printable(note))
    warn(warnings_of(result))

    if out:
        write(out.expanduser(), result.as_file())
    if preview and kind == "png" and (picture := overlay(result, layers)):
        write(preview.expanduser(), picture)
    elif preview:
        from ..pictures import site_scene

        save_scene(site_scene(result), preview.expanduser())
    # Last, so that the preview shows why.
    thin = (result.thin("target", dimension) for dimension in (0, 1))
    box = shapely.box(*result.bbox)
    if (result.target & box).area < 1e-6 and not any(each.intersects(box) for each in thin):
        advice = Message(": say what to watch with ", Mention("ground", others=("target",)))
        fix = "" if result.having("ground", "target") else advice
        raise InputError(Message("the site has no target area, line or point", fix))


def _uneven(site: "Site") -> Iterator[str]:
    import shapely

    if (terrain := site.terrain) and (ground := terrain.ground):
        yield (
            f"terrain: {ground.values.min():z,.1f} to {ground.values.max():z,.1f} m on and round "
            f"the site, in pixels of {ground.pixel:.3g} m, with slopes up to {terrain.slope:.0f}°"
        )
    if terrain and terrain.columns:
        highest = max(tops.max() for _, tops in terrain.columns)
        area = terrain.solid.intersection(shapely.box(*site.bbox)).area
        yield f"columns: {area:,.0f} m², with tops up to {highest:,.1f} m"
    if site.overhead:
        yield f"obstacles overhead: {len(site.overhead)}"
