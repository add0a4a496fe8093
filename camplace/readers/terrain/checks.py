"""Rasters that miss the site or are of another kind, and holes that can be filled."""

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy import ndimage

from ...errors import InputError
from ...messages import Mention, Message
from ...site import Site
from ...terrain import LOWEST_COLUMN, Floats, pixel_outline
from .window import Window

HOLE_REACH = 5.0  # metres, or two pixels if that is more: a hole is filled this far from its edge
HOLE_SHARE = 0.1  # of the site
SUMMIT, TRENCH = 9000, -11000  # metres
TALL = 150.0  # metres: most things that stand on a site are lower
SLACK = 1.0  # metres by which two rasters of the same ground may differ
Mask = NDArray[np.bool_]


def needed(site: Site) -> shapely.Geometry:
    """Where targets or cameras may be. The site has no terrain yet."""
    thin = [site.thin(role, dimension) for role in ("target", "mount") for dimension in (0, 1)]
    shapes = [site.target, site.mount, *shapely.buffer(thin, 0.01, quad_segs=1)]
    return shapely.union_all(shapes) & shapely.box(*site.bbox)


def sides(matrix: Floats) -> Floats:
    """A pixel's width and height."""
    return np.hypot(*matrix[:, :2])


def reach(is_covered: Mask, matrix: Floats) -> shapely.Geometry:
    """What some pixels cover. An outline that was drawn along their edge may stray a little."""
    return pixel_outline(is_covered, matrix).buffer(0.6 * sides(matrix).max(), join_style="mitre")


def check_covers(area: shapely.Geometry, covered: shapely.Geometry, advice: str) -> None:
    if (missed := area - covered).area > 1e-6:
        x, y = missed.representative_point().coords[0]
        share = missed.area / area.area
        raise InputError(
            f"it misses {f'{share:.0%}' if share >= 0.01 else 'under 1%'} of the site, such as "
            f"({x:.0f}, {y:.0f}) in the site's metres. ",
            Message(advice),
        )


def on_site(area: shapely.Geometry, window: Window) -> Mask:
    """The pixels that the area touches."""
    from rasterio import Affine, features

    if area.is_empty:
        return np.zeros(window.values.shape, bool)
    transform = Affine(*window.matrix.flat)
    inner = area.buffer(-1e-3, join_style="mitre")  # not the pixels that only border on it
    shapes = [area if inner.is_empty else inner]
    marks = features.rasterize(shapes, window.values.shape, transform=transform, all_touched=True)
    return marks.astype(bool) & window.is_covered


def filled(values: Floats, window: Window, here: Mask, is_smooth: bool) -> Floats:
    """Without holes. The ground is interpolated; a height over it is that of the nearest pixel."""
    from rasterio.fill import fillnodata

    holes = np.isnan(values)
    if not holes.any():
        return values
    share = holes[here].mean() if here.any() else 0
    if holes.all() or share > HOLE_SHARE:
        raise _large_holes(f"it has no data for {1 if holes.all() else share:.0%} of the site")
    pixel = sides(window.matrix)
    depth, nearest = ndimage.distance_transform_edt(holes, pixel[::-1], return_indices=True)
    is_deep = depth > max(HOLE_REACH, 2 * pixel.max()) + 1e-6
    if (is_deep & here).any():
        row, column = np.unravel_index(np.argmax(depth * here), depth.shape)
        x, y = window.matrix @ (column + 0.5, row + 0.5, 1)
        raise _large_holes(
            f"it has no data within {depth[row, column]:.0f} m of ({x:.0f}, {y:.0f}), in the "
            "site's metres"
        )
    result = values[*nearest]
    if is_smooth:
        result[holes] = fillnodata(result.copy(), ~holes)[holes]
    else:
        result[is_deep] = 0
    inside, outside = (np.count_nonzero(holes & window.is_covered & each) for each in (here, ~here))
    if inside or outside:
        window.notes.append(
            f"Pixels without data were filled from those round them: {inside:,} on the site, and "
            f"{outside:,} beside it."
        )
    return result


def _large_holes(words: str) -> InputError:
    return InputError(
        f"{words}, and only small holes are filled. Fill them in a GIS program, or leave that "
        "part out with an outline or ",
        Mention("extent"),
    )


def check_values(window: Window, is_bytes: bool, is_told: bool) -> None:
    """Refuse shades of grey, unless the user gave them a unit, and what is not on earth."""
    values = window.values[np.isfinite(window.values)]
    if not values.size:
        return
    low, high = values.min(), values.max()
    span = f"its values run from {low:,.6g} to {high:,.6g}"
    if low < TRENCH or high > SUMMIT:
        raise InputError(
            f"{span} m, as no ground does. Declare its no-data value, or give its unit, ",
            Mention("elevation_unit", "cm", "as in"),
        )
    if is_told or low < 0 or high > 255 or (values % 1).any():
        return
    steps = np.abs(np.diff(window.values))
    is_rough = np.nansum(steps) > sides(window.matrix)[0] * values.size  # over 45° on average
    if (is_bytes and high >= 254) or (np.median(values) >= 128 and (is_bytes or is_rough)):
        raise InputError(
            f"it looks like a hillshade or a grey picture: {span}. If they are elevations, ",
            Mention("elevation_unit", "m", "give"),
        )


def check_surface(heights: Floats) -> None:
    """`heights` are a surface less the ground."""
    below, above = (int((sign * heights > SLACK).sum()) for sign in (-1, 1))
    if below > min(0.25 * heights.size, max(above, 0.01 * heights.size)):
        raise InputError(
            f"the surface lies below the ground on {below / heights.size:.0%} of the site. ",
            Message("Are ", Mention("terrain"), " and ", Mention("surface"), " swapped? "),
            "Heights over the ground go to ",
            Mention("above_ground"),
        )


def check_above_ground(heights: Floats, ground: Floats) -> None:
    """Refuse elevations: they are hardly ever 0, or they follow the ground."""
    stands, is_high = heights > LOWEST_COLUMN, ground > 2 * SLACK
    if not stands.any():
        return
    follows = is_high.mean() > 0.5 and (heights > ground - SLACK)[is_high].mean() > 0.95
    if stands.mean() > 0.95 or follows or np.median(heights[stands]) > TALL:
        raise InputError(
            f"its values, from {heights.min():,.4g} to {heights.max():,.4g} m, look like "
            "elevations, where heights over the ground are 0 in the open. Elevations go to ",
            Mention("terrain", others=("surface",)),
        )
