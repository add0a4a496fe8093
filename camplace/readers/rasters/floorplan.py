"""A floor plan as it was drawn: its walls, its floor, and the ink that is neither.

`metre` is the number of pixels in a metre.
"""

from typing import NamedTuple

import numpy as np
from scipy import ndimage
from skimage import morphology

from ...messages import Mention, Message
from ..options import PREVIEW
from . import masks, plan_marks, plan_outside, plan_strokes
from .outlines import Mask

PERSON = 0.55  # metres; a sealed space that is narrower is the inside of a wall or a column
CAVITY = 0.35  # metres; two lines so close are one wall, even if its ends are open
WALL = 0.085  # metres; thinner ink is a line, which may be many things, a door's leaf too
SOFA = 3.0  # metres; the longest seat
TINT = 0.8  # metres; dark colour that is wider is a room's tint, and not a wall
COARSEST = 0.2  # metres a pixel, beyond which a door's gap and a letter's cannot be told apart
FINEST = 0.008  # metres a pixel; more detail only takes longer
MOST_PIXELS = 9_000_000
LITERALLY = Message(Mention("picture_kind", "literal"), " takes all that is dark for a wall")
_DROPPED = {
    "marks": "lettering, dashes and small marks",
    "swings": "door swings",
    "dimensions": "dimension lines",
    "furniture": "furniture outlines",
    "frame": "the sheet's frame",
    "outside": "what is drawn outside the building",
}


class FloorPlan(NamedTuple):
    walls: Mask
    outside: Mask
    notes: list[str]


def literal(dark: Mask) -> FloorPlan:
    """All that is dark is wall. Only the margin round a closed building is no floor."""
    outside = masks.beyond(dark)
    step = max(1, max(dark.shape) // 500)
    rooms = (~dark & ~outside)[::step, ::step]
    if rooms.sum() > 100 and outside[[0, -1]].all() and outside[:, [0, -1]].all():
        hull = morphology.convex_hull_image(rooms)
        if (hull & outside[::step, ::step]).sum() < 0.25 * hull.sum() > 0.02 * hull.size:
            return FloorPlan(dark, outside, [])
    return FloorPlan(dark, np.zeros_like(dark), [])


def interpret(dark: Mask, pixel: float, *, keeps_outside: bool = False) -> FloorPlan:
    """Tell the walls from the rest of the ink. `pixel` is in metres."""
    if not dark.any():
        note = _doubt("nothing is dark; try a higher ", Mention("threshold"))
        return literal(dark)._replace(notes=[note])
    if pixel > COARSEST or max(dark.shape) * pixel < 2:
        note = f"At {pixel:.3g} m a pixel, all that is dark counts as wall, lettering too."
        return literal(dark)._replace(notes=[note])
    box = ndimage.find_objects(masks.grown(dark, 0.3 / pixel).view(np.uint8))[0]
    ink = dark[box]
    step = max(int(FINEST / pixel), int(np.ceil(np.sqrt(ink.size / MOST_PIXELS))))
    sheet = tuple(side // step for side in dark.shape)
    plan = _interpret(masks.shrunk(ink, step), 1 / (pixel * step), sheet, keeps_outside)
    walls, outside = np.zeros_like(dark), np.full_like(dark, plan.outside.any())
    walls[box] = masks.enlarged(plan.walls, step, ink.shape)
    outside[box] = masks.enlarged(plan.outside, step, ink.shape)
    return FloorPlan(walls, outside, plan.notes)


def _interpret(ink: Mask, metre: float, sheet: tuple[int, ...], keeps_outside: bool) -> FloorPlan:
    pen = max(WALL * metre, 2.6)  # the least disc is a cross of five pixels
    cavities = _cavities(ink, pen, metre)
    marks, columns = plan_marks.loose_marks(ink | cavities, metre)
    drawn = _with_pockets((ink | cavities | columns) & ~marks, ink, pen, metre)
    frame, may_be_frame = plan_marks.frame(drawn, marks, sheet)
    drawn &= ~frame
    walls, light, dropped = _walls(drawn, ink, marks, pen, metre)
    dropped["frame"] = frame

    outside, doubts = _outside(walls, light, marks, metre)
    walls |= _piers(dropped["furniture"], walls, outside, metre)
    outside &= ~walls
    cramped = masks.narrow(~walls & ~outside, PERSON * metre)
    outside |= masks.touching(masks.spaces(cramped), ndimage.binary_dilation(outside))
    walls |= cramped & ~outside
    if outside.any() and not keeps_outside:
        dropped["outside"] = walls & ~_building(walls, outside, pen)
        walls &= ~dropped["outside"]
        outside |= masks.touching(masks.spaces(dropped["outside"] | outside), outside)
    floor = ~walls & ~outside
    if not floor.any():
        note = _doubt("no room is wide enough; is ", Mention("scale"), " right?")
        return literal(ink)._replace(notes=[note])

    notes = []
    if kinds := [words for kind, words in _DROPPED.items() if (ink & dropped[kind]).any()]:
        share = (ink & ~walls).sum() / ink.sum()
        notes.append(f"Not taken for walls ({share:.0%} of the ink): {'; '.join(kinds)}.")
    if filled := (walls & ~ink).sum() / metre**2:
        notes.append(f"{filled:,.2f} m² inside walls, columns and small pockets is not floor.")
    if notes:
        check = Message("See what was kept and dropped with ", PREVIEW)
        notes.append(Message(check, "; ", LITERALLY, ".", is_hint=True))
    fence = walls | masks.grown(dropped["marks"] | dropped["swings"], plan_marks.GAP * metre / 2)
    if (area := (outside & ~fence & ~masks.beyond(fence)).sum() / metre**2) > 4:
        doubts.append(f"{area:,.0f} m² that only dashes or doors enclose count as outside")
    if may_be_frame:
        doubts.append("the outermost rectangle counts as a wall; if it is a frame, crop it off")
    if (length := morphology.skeletonize(light & walls).sum() / metre) > plan_strokes.LONG:
        doubts.append(f"about {length:,.0f} m of thin lines count as walls, but may be furniture")
    if area := _patterns(walls & ~_thick(ink, pen), metre).sum() / metre**2:
        doubts.append(f"{area:,.0f} m² of close lines count as solid, but may be stairs or tiles")
    if (ink & ~walls & ~outside).sum() > (ink & walls).sum():
        doubts.append("more ink was dropped from the floor than was kept as walls")
    return FloorPlan(walls, outside, notes + [_doubt(doubt) for doubt in doubts])


def _doubt(*reason: str | Mention) -> str:
    return Message("Doubtful reading: ", *reason, ".")


def _thick(ink: Mask, pen: float) -> Mask:
    offsets = np.arange(round(pen)) - (round(pen) - 1) / 2
    disc = np.hypot(offsets, offsets[:, None]) <= pen / 2
    return masks.grown(ndimage.binary_opening(ink, disc), 1) & ink


def _patterns(hollow: Mask, metre: float) -> Mask:
    """What is far wider than any wall."""
    return ndimage.grey_opening(hollow, size=round(metre))


def _cavities(ink: Mask, pen: float, metre: float) -> Mask:
    """The long and narrow spaces between two thin lines."""
    thin = masks.blots(ink & ~_thick(ink, pen))
    lines = masks.chosen(thin, masks.extents(thin) > max(1.2 * metre, 40))
    radius = CAVITY * metre / 2
    narrow = masks.spaces(~lines & (masks.depth(masks.depth(~lines) <= radius) > radius + 1))
    return masks.chosen(narrow, masks.extents(narrow) > metre)


def _with_pockets(drawn: Mask, ink: Mask, pen: float, metre: float) -> Mask:
    pockets = masks.narrow(~drawn & ~masks.beyond(drawn), PERSON * metre)
    if _thick(drawn & ink, pen).sum() > 3 * (pockets | drawn & ~ink).sum():
        # Where walls are solid, a tiny pocket is no hatching, but the eye of a letter.
        labels = masks.spaces(pockets)
        pockets = masks.chosen(labels, masks.extents(labels) > plan_strokes.SHORT * metre)
    return drawn | pockets


def _walls(
    drawn: Mask, ink: Mask, marks: Mask, pen: float, metre: float
) -> tuple[Mask, Mask, dict[str, Mask]]:
    """The walls, those of them that are only light lines, and what else was found."""
    thick = masks.blots(_thick(drawn, pen))
    is_body = masks.extents(thick) > max(plan_strokes.SHORT * metre, 2 * pen)
    blots = masks.blots(drawn)
    alone = ~masks.touching(blots, drawn & (thick == 0))
    bodies = masks.chosen(thick, is_body) | (drawn & alone)
    strokes = plan_strokes.Strokes(drawn & ~bodies, bodies, 1 / metre, masks.weight(drawn, 80))
    found = {kind: strokes.ink(which) for kind, which in plan_strokes.sort(strokes, marks).items()}
    rest = drawn & ~np.any(list(found.values()), axis=0)

    # A chair and a column look alike, but only the chair stands at a table.
    blots = masks.blots(rest)
    is_hollow = np.bincount(blots.ravel(), ink.ravel()) < 0.6 * masks.areas(blots)
    extents = masks.extents(blots)
    at_table = masks.grown(found["furniture"], plan_marks.GAP * metre)
    chairs = masks.chosen(blots, is_hollow & (extents < metre)) & masks.touching(blots, at_table)
    sofas = masks.chosen(blots, is_hollow & (extents < SOFA * metre))
    chairs |= sofas & masks.touching(blots, masks.grown(found["furniture"], 1))
    leftovers = masks.chosen(blots, extents < 1.5 * plan_strokes.SHORT * metre)
    leftovers &= masks.touching(blots, masks.grown(drawn & ~rest, 1))
    walls = rest & ~chairs & ~leftovers
    found["furniture"] |= chairs
    found["marks"] = marks | found.pop("scraps")
    found["outside"] = np.zeros_like(drawn)
    return walls, walls & strokes.ink(strokes.is_light), found


def _outside(walls: Mask, light: Mask, marks: Mask, metre: float) -> tuple[Mask, list[str]]:
    """The paper round the building, and the doubts about it."""
    nothing = np.zeros_like(walls)
    heavy = walls & ~light
    edges = (heavy[0], heavy[-1], heavy[:, 0], heavy[:, -1])
    if sum((masks.areas(ndimage.label(edge)[0])[1:] < metre).sum() for edge in edges) > 1:
        return nothing, ["walls run off the picture, so all of it counts as indoors"]
    outside = plan_outside.outside(walls, light, metre)
    parts = masks.spaces(~outside)
    floors = np.bincount(parts.ravel(), ~walls.ravel())
    floors[0] = 0
    # Beside the building, a box with little room or much writing is a legend or a title block.
    written = np.bincount(parts.ravel(), masks.grown(marks, max(walls.shape) / 150).ravel())
    is_building = (floors > 0.05 * floors.max()) & (written < 0.25 * floors)
    is_building &= np.bincount(parts.ravel(), heavy.ravel()) > 0
    is_building[floors.argmax()] = True
    indoors = masks.chosen(parts, is_building)
    if not _is_enclosure(indoors, walls, heavy):
        return nothing, ["the walls enclose no building, so the whole picture counts as floor"]
    count = is_building.sum()
    return ~indoors & ~walls, [f"{count} separate buildings count as floor"] * int(count > 1)


def _is_enclosure(indoors: Mask, walls: Mask, heavy: Mask) -> bool:
    """Unlike a lone closet, the aisles between racks, or a yard amid solid blocks."""
    floor = indoors & ~walls
    if floor.sum() <= (indoors & walls).sum():
        return False
    step = max(1, max(walls.shape) // 500)
    hull = morphology.convex_hull_image(masks.shrunk(indoors | heavy, step))
    rim = indoors & masks.grown(masks.beyond(indoors), 1)
    return bool(
        indoors.sum() > 0.3 * step**2 * hull.sum() and (rim & floor).sum() <= 0.3 * rim.sum()
    )


def _piers(outlines: Mask, walls: Mask, outside: Mask, metre: float) -> Mask:
    """An outline that is both indoors and outside is no furniture, but part of the outer wall."""
    if not outlines.any():
        return outlines
    insides = masks.spaces(masks.narrow(~walls & ~outlines, metre))
    boxes = masks.blots(outlines | masks.touching(insides, masks.grown(outlines, 1)))
    is_small = masks.extents(boxes) < 1.5 * metre
    return masks.chosen(boxes, is_small) & (
        masks.touching(boxes, outside) & masks.touching(boxes, ~outside)
    )


def _building(walls: Mask, outside: Mask, pen: float) -> Mask:
    """The walls that border on the floor, without the lines that lead away from them."""
    indoors = masks.grown(~walls & ~outside, pen)
    return masks.touching(masks.blots(walls & (indoors | _thick(walls, pen))), indoors)
