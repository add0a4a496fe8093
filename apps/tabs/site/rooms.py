"""What one click means among walls: the stretch of wall under it, or the room round it."""

from dataclasses import replace

import numpy as np
import shapely

from camplace.errors import InputError
from camplace.site import Feature, Site, parts

from ..editing import Point, sides

THICKEST_WALL = 1.0  # metres; what is thicker is a block, and goes whole
_MOST_STEPS = 2000  # along a wall, each way
_SEAM = 1e-3  # metres of overlap, so that joined areas leave no slit


def without_wall(site: Site, point: Point, reach: float) -> tuple[Feature, ...]:
    """The features less the wall at a point, from one corner or junction to the next."""
    click, features = shapely.Point(point), list(site.features)
    gaps = {i: click.distance(f.geometry) for i, f in enumerate(features) if f.role == "obstacle"}
    index = min(gaps, key=gaps.__getitem__, default=None)
    if index is None or not gaps[index] <= reach:
        raise InputError("there is no wall there: click on one")
    wall = features[index]
    pieces = [piece for n in range(3) for piece in shapely.get_parts(parts(wall.geometry, n))]
    piece = pieces.pop(int(shapely.distance(pieces, click).argmin()))
    if piece.area:
        gone = _stretch(piece, click) & piece
        pieces += shapely.get_parts(
            parts(piece - gone.buffer(1e-6, join_style="mitre"), 2)
        ).tolist()
        for at, each in enumerate(features):  # a floor plan has no floor under its walls
            area = each.geometry if each.role == "ground" else shapely.Polygon()
            if area.area and area.dwithin(gone, _SEAM) and not area.covers(gone):
                floor = area | gone.buffer(_SEAM, join_style="mitre")
                features[at] = replace(each, geometry=floor)
    elif piece.length:
        lines = shapely.linestrings(sides(piece))
        rest = np.delete(lines, shapely.distance(lines, click).argmin())
        pieces += shapely.get_parts(shapely.line_merge(shapely.multilinestrings(rest))).tolist()
    features[index : index + 1] = [replace(wall, geometry=shapely.union_all(pieces))] * bool(pieces)
    return tuple(features)


def _stretch(wall: shapely.Geometry, click: shapely.Point) -> shapely.Geometry:
    """An area over the wall, as far each way as the wall stays about as thick as at the click."""
    near = wall & click.buffer(click.distance(wall) + 4 * THICKEST_WALL)
    # Start well inside: at the tip of a corner, any wall is thin.
    cores = ((depth, near.buffer(-depth)) for depth in (0.04, 0.015, _SEAM))
    core = next(
        (c for depth, c in cores if c.dwithin(click, click.distance(wall) + 3 * depth)), None
    )
    if wall.area > 0.8 * wall.convex_hull.area:
        return wall
    if core is None:  # a hairline
        return click.buffer(click.distance(wall) + 0.1)
    at = complex(*shapely.shortest_line(core, click).coords[0])
    turns = np.exp(1j * np.radians(np.arange(0, 180, 3)))
    for _ in range(2):  # from the wall's middle, its direction is plainer
        chords = [_chord(near, at, turn, 3 * THICKEST_WALL) for turn in turns]
        at = min(chords, key=lambda chord: chord[1])[0]
    widths = np.array([width for _, width in chords])
    thickness = widths.min()
    if thickness > THICKEST_WALL:
        return wall
    along = np.sqrt((widths**4 * turns**2).sum())  # the mean direction of the long chords
    along /= abs(along) or 1
    most, step = 1.5 * thickness + 0.02, max(thickness / 3, 0.01)
    ends = []
    for way in (along, -along):
        middles = [at]
        for stride in (step, step / 4):  # the short ones leave no stub
            while len(middles) < _MOST_STEPS:
                ahead = middles[-1] + stride * way
                middle, width = _chord(wall, ahead, 1j * way, 2 * most)
                if not width:
                    middles.append(ahead + stride * way)  # past the wall's free end
                if not 0 < width <= most:
                    break
                middles.append(middle)
            if not width:
                break
        ends.append(middles)
    path = [(each.real, each.imag) for each in (*ends[0][::-1], *ends[1])]
    line = shapely.LineString(path).simplify(thickness / 4)
    return (
        line.buffer(0.6 * most, cap_style="flat") if line.length > thickness else click.buffer(most)
    )


def _chord(wall: shapely.Geometry, at: complex, way: complex, half: float) -> tuple[complex, float]:
    """The middle and the length of the wall's cut through a point; 0 if that is outside."""
    line = shapely.LineString([(z.real, z.imag) for z in (at - half * way, at + half * way)])
    for cut in shapely.get_parts(line & wall):
        if cut.length and cut.dwithin(shapely.Point(at.real, at.imag), 10 * _SEAM):
            return complex(*cut.centroid.coords[0]), cut.length
    return at, 0.0


def room(site: Site, point: Point, door: float) -> shapely.Geometry:
    """The space between the walls round a point, closed across gaps up to `door` wide."""
    click = shapely.Point(point)
    space = _part_at(shapely.box(*site.bbox) - site.solid, click)
    if space is None:
        raise InputError("that is a wall: click inside a room")
    if site.target.covers(click):
        space = _part_at(space & site.target, click) or space
    for half in door / 2 * 0.85 ** np.arange(12):  # a narrow room needs a narrower door
        cores = shapely.get_parts(space.buffer(-half, join_style="mitre"))
        for core in sorted(cores[shapely.dwithin(cores, click, 2 * half)], key=click.distance):
            grown = core.buffer(half + _SEAM, join_style="mitre") & space
            # Grown back, a core may poke through a door into the next room.
            others = cores[shapely.dwithin(cores, grown, half) & (cores != core)]
            found = _part_at(grown - shapely.union_all(others).buffer(half), click)
            if found is not None:
                return found
    return space


def _part_at(area: shapely.Geometry, point: shapely.Point) -> shapely.Geometry | None:
    return next((part for part in shapely.get_parts(parts(area, 2)) if part.covers(point)), None)
