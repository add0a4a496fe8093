"""Draw the built-in sites from their dimensions: `python data/draw_sites.py`.

Coordinates are metres from the site's south-west corner, and angles run counter-clockwise from
east. docs/sites.md says where each figure comes from and what is assumed.
"""

import csv
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray
from shapely import Geometry, affinity

from camplace.site import Feature, Site, parts
from camplace.terrain import Elevations, Terrain

FOLDER = Path(__file__).parent
SHORE_DEPTH = 100  # metres of land behind the water's edge that belong to the wide reading
QUAY_DEPTH = 30  # the same in the close reading
PRECISION = 0.01  # metres

Point = tuple[float, float]


def oval(centre: Point, length: float, width: float, axis: float) -> Geometry:
    disc = shapely.Point(0, 0).buffer(0.5, quad_segs=12)
    return placed(affinity.scale(disc, length, width), centre, axis)


def slab(centre: Point, length: float, width: float, axis: float) -> Geometry:
    return placed(shapely.box(-length / 2, -width / 2, length / 2, width / 2), centre, axis)


def placed(shape: Geometry, centre: Point, axis: float) -> Geometry:
    return affinity.translate(affinity.rotate(shape, axis, origin=(0, 0)), *centre)


def gangway(centre: Point, width: float, axis: float, ends: Geometry) -> Geometry:
    """A strip through `centre` that runs each way until it meets what it joins."""
    pieces = shapely.get_parts(slab(centre, 200, width, axis) - ends)
    return min(pieces, key=shapely.Point(centre).distance)


def sevit() -> Site:
    river = shapely.Polygon([(0, 0), (123, 0), (328, 201), (400, 245), (400, 400), (0, 400)])
    bank = shapely.box(0, -100, 400, 400) - river - shapely.box(0, -100, 123, 0)
    islands = {
        "Gavit": oval((145, 144), 103, 60, 53),
        "Chavit": oval((239, 230), 86, 49, 33),
        "Solvit": oval((138, 238), 53, 33, 24),
        "Yevit": slab((114, 35), 34, 25, 38),
    }
    ends = shapely.union_all([bank, *islands.values()])
    gangways = {
        "Solvit–Chavit gangway": gangway((187, 238), 5, 174, ends),
        "Solvit–Gavit gangway": gangway((147, 205), 7, 107, ends),
        "Gavit–Chavit gangway": gangway((201, 182), 8, 43, ends),
        "Chavit–bank gangway": gangway((295, 208), 8, 165, ends),
        "Gavit–bank gangway": gangway((187, 105), 10, 117, ends),
        "Yevit north gangway": gangway((139, 29), 4, 131, ends),
        "Yevit south gangway": gangway((117, 10), 4, 131, ends),
    }
    credit = "Dimensions © OpenStreetMap contributors (ODbL)"
    return waterfront("sevit", river, islands | gangways, credit)


def gangjeong() -> Site:
    river = shapely.Polygon([(0, 0), (700, 0), (700, 270), (470, 500), (210, 700), (0, 700)])
    # A gentle S of the weir's true length, which starts on the north-east bank.
    length, steps = 953.5, 80
    headings = np.radians(225 + 20 * np.cos(2 * np.pi * (np.arange(steps) + 0.5) / steps))
    strides = length / steps * np.c_[np.cos(headings), np.sin(headings)]
    weir = shapely.LineString(np.cumsum([(473, 506), *strides], axis=0))

    def beside(offset: float, downstream: float = 0) -> tuple[Point, float]:
        """A point `offset` metres along from the weir's middle, and the river's axis there."""
        along = length / 2 + offset
        across = headings[int(along / length * steps)] + np.pi / 2
        x, y = weir.interpolate(along).coords[0]
        centre = x + downstream * np.cos(across), y + downstream * np.sin(across)
        return centre, np.degrees(across)

    structures = {"deck": weir.buffer(12 / 2, cap_style="flat")}
    # Two gates of 45 m between three piers of 10 m make up the 120 m that move.
    for number, offset in enumerate((-110, -55, 0), start=1):
        centre, axis = beside(offset)
        structures[f"gate pier {number}"] = slab(centre, 40, 10, axis)
    centre, axis = beside(-55, downstream=-28)
    structures["lookout"] = oval(centre, 30, 22, axis)
    centre, axis = beside(25, downstream=40)
    structures["islet"] = oval(centre, 80, 36, axis)
    return waterfront(
        "gangjeong",
        river,
        structures,
        "Dimensions of the weir from Korean Wikipedia",
        "No outline was available: the weir's curve, deck width and bearing, its piers, "
        "lookout and islet, and the bank are assumed.",
    )


def incheon() -> Site:
    harbour = shapely.Polygon([(0, 0), (700, 0), (700, 623), (545, 700), (0, 700)])
    piers = {
        "pier": placed(shapely.box(0, -215 / 2, 1000, 215 / 2), (108, 564), -26),
        # Only a corner shows. It is taken to lie parallel to the first and to reach 10 m in.
        "second pier": placed(shapely.box(0, -215, 1000, 0), (600, 10), -26),
    }
    return waterfront("incheon", harbour, piers, "Dimensions from Statistics Korea (SGIS, 2020)")


def busan() -> Site:
    inlet = [(350, 180), (350, 745), (570, 805), (670, 720), (715, 0)]
    return waterfront(
        "busan",
        shapely.Polygon([(0, 0), (0, 180), *inlet]),
        {},
        "Dimensions from Statistics Korea (SGIS, 2020)",
        "No source confirms that this inlet is the paper's dock.",
    )


def waterfront(
    name: str, water: Geometry, structures: dict[str, Geometry], credit: str, *notes: str
) -> Site:
    """The wide reading: the structures in the water, and the shore, are watched and mountable."""
    paper = _published(name)
    side = float(paper["side_m"])
    square = shapely.box(0, 0, side, side)

    ground = {"shore": water.buffer(SHORE_DEPTH) - water, **structures}
    open_water = water - shapely.union_all(list(structures.values()))
    return Site(
        features=(
            _feature(open_water & square, "backdrop", "water"),
            *(_feature(shape & square, "ground", label) for label, shape in ground.items()),
        ),
        bbox=square.bounds,
        name=name,
        grid=int(paper["fine"]),
        coarse=int(paper["coarse"]),
        attribution=credit,
        is_reconstruction=True,
        notes=(f"A schematic reconstruction of {paper['title']}, not the paper's own map.", *notes),
    )


def structures_alone(wide: Site) -> Site:
    """The close reading of a site in a river: what stands in the water, without the bank."""
    features = tuple(each for each in wide.features if each.name != "shore")
    return _close(wide, features, "only the structures in the water are watched")


def quays(wide: Site, depth: float = QUAY_DEPTH) -> Site:
    """The close reading of a harbour: all land, piers included, within `depth` of the water."""
    [water] = wide.having("backdrop")
    strip = (water.geometry.buffer(depth) - water.geometry) & shapely.box(*wide.bbox)
    rule = f"only the land within {depth:g} m of the water is watched"
    return _close(wide, (water, _feature(strip, "ground", "quays")), rule)


def river_bank() -> Site:
    """An invented bank for teaching. Each landform hides ground in a way of its own."""
    width, depth, pixel = 300, 200, 2

    def edge(x: ArrayLike) -> NDArray[np.float64]:
        """The y of the water's edge."""
        return 32 + 8 * np.cos(2 * np.pi * (np.asarray(x) - 210) / 360)

    def strip(near: float, far: float) -> Geometry:
        """The ground between two distances north of the water's edge."""
        x = np.linspace(0, width, 31)
        band = shapely.Polygon([*np.c_[x, edge(x) + near], *np.c_[x, edge(x) + far][::-1]])
        return band & shapely.box(0, 0, width, depth)

    x, y = np.meshgrid(np.arange(pixel / 2, width, pixel), np.arange(depth - pixel / 2, 0, -pixel))
    inland = y - edge(x)
    # Metres inland and above the water: the bank, the path, the levee, the terrace, the hillside.
    section = {0: 0, 4: 1.5, 16: 1.5, 28: 7.5, 34: 7.5, 44: 3, 76: 3, 150: 27, 180: 30}
    ground = np.interp(inland, list(section), list(section.values()))
    for mouth, lean, deepest in ((85, -0.2, 10), (205, 0.3, 8)):
        across = x - mouth - lean * (inland - 76)
        cut = np.interp(inland, (76, 120, 150, 185), (0, deepest, deepest, 0))
        ground -= cut * np.exp(-((across / 13) ** 2))

    # Both heights count from the lowest ground, the water, so the deck meets the levee's crest.
    deck = shapely.box(204, 0, 216, 68)
    overhead = [replace(_feature(deck, "obstacle", "bridge"), min_height=6.3, height=7.5)]
    for tree in ((40, 82), (58, 88), (130, 96), (148, 92), (262, 100)):
        crown = _feature(oval(tree, 14, 14, 0), "obstacle", "crown")
        overhead.append(replace(crown, min_height=3, height=12))
    covered = shapely.union_all([each.geometry for each in overhead])
    lands = {"path": (0, 16), "levee": (16, 44), "terrace": (44, 76), "hillside": (76, depth)}
    return Site(
        features=(
            _feature(strip(-depth, 0), "backdrop", "water"),
            *(_feature(strip(*span) - covered, "ground", name) for name, span in lands.items()),
            # Watched, but no pole may pass through a deck or a crown.
            _feature(covered & strip(0, depth), "target", "under cover"),
            *overhead,
        ),
        bbox=(0, 0, width, depth),
        name="river-bank",
        grid=50,
        coarse=25,
        notes=("An invented site for teaching: no real place, and not one of the paper's.",),
        terrain=Terrain(Elevations(ground.round(2), (pixel, 0, 0, 0, -pixel, depth))),
    )


def _close(wide: Site, features: tuple[Feature, ...], rule: str) -> Site:
    notes = (*wide.notes, f"The close reading: {rule}.")
    return replace(wide, features=features, name=_published(wide.name)["close"], notes=notes)


def _feature(shape: Geometry, role: str, label: str) -> Feature:
    polygons = shapely.set_precision(parts(shape, 2), PRECISION)
    return Feature(shapely.orient_polygons(shapely.normalize(polygons)), role, label)


def _published(name: str) -> dict[str, str]:
    with (FOLDER / "published.csv").open(encoding="utf-8") as file:
        return next(row for row in csv.DictReader(file) if row["site"] == name)


def every_site() -> list[Site]:
    rivers, harbours = [sevit(), gangjeong()], [incheon(), busan()]
    return [*map(structures_alone, rivers), *map(quays, harbours), *rivers, *harbours, river_bank()]


if __name__ == "__main__":
    for site in every_site():
        print(site.save(FOLDER / f"{site.name}.geojson"))
