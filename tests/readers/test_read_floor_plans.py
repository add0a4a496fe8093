"""Floor plans as pictures and PDF pages. Each is drawn here in metres, so its answer is known."""

import io
import itertools
from concurrent.futures import ThreadPoolExecutor

import matplotlib
import numpy as np
import pytest
import shapely
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from PIL import Image, ImageDraw, ImageFont
from shapely import LineString, Point, box

import camplace
from camplace.errors import InputError
from camplace.readers import load_site, preview, read_site


class Sheet:
    """Paper of 22 × 16 m, with y upwards."""

    def __init__(self, pixel=0.025):
        self.pixel = pixel
        self.picture = Image.new("RGB", (round(22 / pixel), round(16 / pixel)), "white")
        self.draw = ImageDraw.Draw(self.picture)

    def pixels(self, shape):
        return [(x / self.pixel, (16 - y) / self.pixel) for x, y in shapely.get_coordinates(shape)]

    def lines(self, *shapes, pen=1):
        for shape in shapes:
            for line in shapely.get_parts(shape.boundary if shape.area else shape):
                self.draw.line(self.pixels(line), "black", pen, joint="curve")

    def fill(self, shape, colour="black"):
        column, row = np.meshgrid(*(np.arange(side) + 0.5 for side in self.picture.size))
        inside = shapely.contains_xy(shape, column * self.pixel, 16 - row * self.pixel)
        self.picture.paste(colour, mask=Image.fromarray(inside))

    def text(self, x, y, words, anchor="mm"):
        font = ImageFont.load_default(max(0.4 / self.pixel, 11))
        self.draw.text(self.pixels(Point(x, y))[0], words, "black", font, anchor)

    def walls(self, axes, style):
        """Draws walls along their axes, and returns the ground that they take."""
        body = axes.buffer(0.1, cap_style="flat", join_style="mitre")
        if style == "single":
            self.lines(axes, pen=2)
            return axes.buffer(self.pixel)
        if style == "solid":
            self.fill(body)
        else:
            self.lines(body)
        if style == "hatched":
            self.lines(
                *(body & LineString([(x, 0), (x + 16, 16)]) for x in np.arange(-16, 22, 0.2))
            )
        return body

    def files(self, kind="PNG", **options):
        file = io.BytesIO()
        self.picture.save(file, kind, **options)
        return {"plan": file.getvalue()}

    def site(self, **options):
        return read_site(self.files(), scale=self.pixel, **options)


def line(*coordinates):
    return LineString(np.reshape(coordinates, (-1, 2)))


def arc(x, y, radius, start, stop):
    angles = np.radians(np.linspace(start, stop, 40))
    return LineString(np.c_[x + radius * np.cos(angles), y + radius * np.sin(angles)])


def overlap(one, other):
    return (one & other).area / (one | other).area


def doubts(site):
    return " ".join(note for note in site.notes if note.startswith("Doubtful"))


# A house with a slanting and a curved wall, an open front door, and three rooms.
SHELL = line(7, 4, 3, 4, 3, 11, 5, 13, *np.ravel(arc(15, 10, 3, 90, 0).coords), 18, 4, 8, 4)
PARTITIONS = [line(10, 4, 10, 6), line(10, 6.9, 10, 13), line(10, 9, 13, 9), line(13.9, 9, 18, 9)]
AXES = shapely.MultiLineString([SHELL, *PARTITIONS])
COLUMNS = Point(5, 6).buffer(0.25), box(7.8, 10.8, 8.2, 11.2)


def house(style, pixel=0.025, *, cluttered=True):
    sheet = Sheet(pixel)
    walls = sheet.walls(AXES, style) | shapely.union_all(COLUMNS)
    sheet.lines(COLUMNS[0])
    sheet.fill(COLUMNS[1])
    if cluttered:
        sheet.text(6.5, 8.5, "OPEN OFFICE 101")
        sheet.text(13, 11.5, "Meeting 24.5 m2")
        sheet.text(10.05, 8, "Kitchen", anchor="lm")  # touches the wall
        for x, y, start, leaf in ((7, 4, 0, (7, 5)), (10, 6, 0, (10.9, 6)), (13, 9, 0, (13, 9.9))):
            sheet.lines(arc(x, y, 1 if x == 7 else 0.9, start, start + 90), line(x, y, *leaf))
        sheet.lines(box(13, 5.5, 15.4, 6.6), *(box(x, 6.75, x + 0.45, 7.2) for x in (13.3, 14.5)))
        sheet.lines(*(line(x, 10, x + 0.3, 10) for x in np.arange(3.4, 9.6, 0.5)))
        sheet.lines(line(3, 2.8, 18, 2.8), line(3, 2.6, 3, 4), line(18, 2.6, 18, 4))
        sheet.lines(*(line(x - 0.15, 2.65, x + 0.15, 2.95) for x in (3, 18)))
        sheet.text(10.5, 3.1, "15 000")
        sheet.lines(box(0.4, 0.4, 21.6, 15.6), box(15, 0.4, 21.6, 2), line(15, 1.2, 21.6, 1.2))
        sheet.text(18, 1.6, "GROUND FLOOR")
        sheet.text(18, 0.8, "Scale 1:100, sheet 2")
    return sheet, shapely.Polygon(SHELL) - walls, walls


def check(site, floor, walls, slack=0.15):
    assert overlap(site.target, floor) > 0.96
    assert (site.target - floor.buffer(slack)).area < 0.05
    assert (site.solid - walls.buffer(3 * slack)).area < 0.01
    assert (AXES - site.solid.buffer(0.06)).length < 0.1
    assert all(site.solid.contains(column.centroid) for column in COLUMNS)


@pytest.mark.parametrize(
    ("style", "pixel"),
    [*itertools.product(["solid", "double", "single"], [0.025, 0.05]), ("hatched", 0.025)],
)
def test_only_the_walls_of_a_full_drawing_are_walls(style, pixel):
    sheet, floor, walls = house(style, pixel)
    check(sheet.site(), floor, walls)


@pytest.mark.parametrize(("style", "pixel"), [("solid", 0.04), ("single", 0.04), ("single", 0.08)])
def test_a_clean_plan_loses_nothing(style, pixel):
    sheet, floor, walls = house(style, pixel, cluttered=False)
    site = sheet.site()
    check(site, floor, walls)
    assert (sheet.site(picture_kind="literal").solid - site.solid.buffer(pixel)).area < 0.01
    assert not doubts(site)


def test_a_grey_and_noisy_jpeg_reads_like_the_drawing():
    sheet, floor, walls = house("double", 0.025)
    grey = np.asarray(sheet.picture.convert("L")) / 255
    noise = np.random.default_rng(0).normal(0, 6, grey.shape)
    sheet.picture = Image.fromarray((25 + 135 * grey + noise).clip(0, 255).astype(np.uint8))
    check(read_site(sheet.files("JPEG", quality=60), scale=0.025), floor, walls)


ROOM = box(3, 4, 18, 13)


def hall(pixel=0.05):
    sheet = Sheet(pixel)
    return sheet, ROOM - sheet.walls(ROOM.boundary, "solid")


def test_the_literal_reading_keeps_lettering():
    sheet, _ = hall()
    sheet.text(10, 8, "HALL")
    words = box(9, 7.5, 11, 8.5)
    assert not sheet.site().solid.intersects(words)
    dashes = read_site(pdf(6), scale="1:20", picture_kind="literal").solid
    assert dashes.intersects(box(1, 1.9, 3, 2.1))
    assert sheet.site(picture_kind="literal").solid.intersects(words)


def test_thin_partitions_stay_and_are_doubted_but_a_desk_against_them_goes():
    sheet, _ = hall()
    partitions = [line(10, 4, 10, 11), line(10, 12, 10, 13), line(10, 8, 15, 8)]
    sheet.lines(*partitions, box(8.8, 6, 10, 8.2), box(3.1, 9, 5.1, 10.6))
    site = sheet.site()
    assert all(site.solid.buffer(0.06).contains(partition) for partition in partitions)
    assert site.target.contains(box(3.3, 4.3, 9.8, 12.7))
    assert "thin lines count as walls" in doubts(site)


@pytest.mark.parametrize("sign", ["ticks", "arrows", "figure", "figure in a gap"])
def test_a_dimension_line_across_a_room_is_no_wall(sign):
    sheet, floor = hall(0.025)
    if sign == "figure in a gap":
        sheet.lines(line(3, 8, 9.8, 8), line(11.2, 8, 18, 8))
        sheet.text(10.5, 8, "14.80")
    else:
        sheet.lines(line(3, 8, 18, 8))
    if sign == "figure":
        sheet.text(10.5, 8.3, "14.80")
    if sign == "ticks":
        sheet.lines(*(line(x - 0.15, 7.85, x + 0.15, 8.15) for x in (3.15, 17.85)))
    if sign == "arrows":
        sheet.lines(line(3.4, 8.12, 3.1, 8, 3.4, 7.88), line(17.6, 8.12, 17.9, 8, 17.6, 7.88))
    assert sheet.site().target.contains(floor.buffer(-0.4))


def test_two_close_lines_are_one_wall_though_its_ends_are_open():
    sheet, _ = hall()
    sheet.lines(line(6, 8, 12, 8), line(6, 8.2, 12, 8.2))
    assert sheet.site().solid.contains(line(6.3, 8.1, 11.7, 8.1))


def test_a_sealed_space_is_floor_only_if_a_person_fits():
    sheet, _ = hall()
    sheet.fill(box(5, 6, 9, 10) - box(5.3, 6.3, 5.7, 9.7) - box(6, 6.3, 8.7, 9.7))
    site = sheet.site()
    assert site.solid.contains(Point(5.5, 8))
    assert site.target.contains(Point(7, 8))


def test_racks_and_a_core_in_a_hall_stay():
    sheet, floor = hall()
    racks = shapely.union_all([box(x, 5, x + 0.5, 6) for x in np.arange(5, 9, 0.8)])
    sheet.fill(racks)
    core = sheet.walls(line(10, 7, 9, 7, 9, 11, 16, 11, 16, 7, 11, 7), "solid")
    assert overlap(sheet.site().target, floor - racks - core) > 0.99


def test_chairs_go_with_their_table_and_a_lone_box_is_a_column():
    sheet, floor = hall(0.025)
    chairs = [box(x, y, x + 0.45, y + 0.45) for x in (5.3, 6.3, 7.3) for y in (5.55, 7.2)]
    sheet.lines(box(5, 6, 8, 7.2), *chairs, box(12, 8, 12.45, 8.45))
    site = sheet.site()
    assert site.target.contains(floor.buffer(-0.1) - box(11.9, 7.9, 12.6, 8.6))
    assert site.solid.contains(Point(12.2, 8.2))


def test_strips_behind_bare_dimension_lines_are_outside_though_a_door_opens_on_them():
    sheet, floor, walls = house("solid", 0.04, cluttered=False)
    sheet.lines(line(3, 3, 18, 3), line(3, 2.3, 18, 2.3), line(3, 2.3, 3, 4), line(18, 2.3, 18, 4))
    check(sheet.site(), floor, walls)


def test_a_hollow_pier_closes_the_outer_wall_and_a_dashed_line_does_not():
    sheet = Sheet(0.04)
    sheet.walls(line(9, 4, 3, 4, 3, 13, 18, 13, 18, 4, 9.8, 4), "solid")
    sheet.lines(box(9, 3.6, 9.8, 4.4), *(line(20, y, 20, y + 0.35) for y in np.arange(4, 13, 0.5)))
    sheet.lines(*(line(x, y, x + 0.35, y) for x in np.arange(18, 20, 0.5) for y in (4, 13)))
    site = sheet.site()
    assert site.solid.contains(line(8, 4, 11, 4))
    assert not site.target.intersects(Point(19, 8))
    assert "only dashes or doors enclose" in doubts(site)


def test_tiles_are_doubted():
    sheet, _ = hall(0.025)
    sheet.lines(*(box(x, y, x + 0.4, y + 0.4) for x in np.arange(5, 7, 0.4) for y in (6, 6.4, 6.8)))
    assert "may be stairs or tiles" in doubts(sheet.site())


def test_a_wide_gate_and_an_open_corridor_lead_indoors_but_a_bay_does_not():
    sheet = Sheet(0.05)
    shell = line(5, 3, 2, 3, 2, 13, 8, 13, 8, 9, 13, 9, 13, 13, 20, 13, 20, 4.5, 12, 4.5)
    walls = sheet.walls(shell | line(9, 3, 20, 3) | line(12, 4.5, 12, 9), "solid")
    floor = box(2, 3, 20, 13) - box(8, 9, 13, 13) - walls
    assert overlap(sheet.site().target, floor) > 0.98


@pytest.mark.parametrize(
    "blocks",
    [
        box(3, 4, 18, 13) - box(3.2, 4, 18, 12.8),
        shapely.union_all([box(x, 3, x + 0.8, 13) for x in range(3, 19, 3)]),
        box(2, 2, 20, 14) - box(5, 6, 17, 11) - box(9, 2, 12, 6),
    ],
    ids=["a corner", "racks", "a yard"],
)
def test_where_no_building_is_enclosed_the_whole_picture_is_floor(blocks):
    sheet = Sheet(0.05)
    sheet.fill(blocks)
    site = sheet.site(picture_kind="plan")
    assert site.target.area == pytest.approx(22 * 16 - blocks.area, rel=0.005)
    assert "enclose no building" in doubts(site)


@pytest.mark.parametrize("kind", ["PNG", "JPEG"])
def test_a_tinted_room_is_floor_and_a_painted_one_is_water(kind):
    def site(blue, **options):
        sheet = Sheet(0.05)
        sheet.fill(box(3, 4, 10, 13), blue)
        sheet.fill(box(10, 4, 18, 13), "#ffe0c0" if blue == "#b0d8ff" else "white")
        sheet.walls(ROOM.boundary | line(10, 4, 10, 13), "solid")
        return read_site(sheet.files(kind), scale=0.05, **options)

    rooms = (6.8 + 7.8) * 8.8
    assert site("#b0d8ff").target.area == pytest.approx(rooms, rel=0.02)
    painted = site("#2060e0")
    assert not painted.target.intersects(Point(6, 8))
    assert "--picture-kind plan" in doubts(painted)
    assert site("#2060e0", picture_kind="plan").target.area == pytest.approx(rooms, rel=0.02)


def test_the_preview_marks_dropped_ink():
    def marked(sheet):
        png = preview(sheet.files(), scale=sheet.pixel)
        rgb = np.asarray(Image.open(io.BytesIO(png)).convert("RGB")).astype(int)
        return (np.abs(rgb[:-60] - (216, 27, 96)).sum(axis=2) < 60).sum()  # above the legend

    sheet, _ = hall()
    assert marked(sheet) == 0
    sheet.text(10, 8, "HALL")
    assert marked(sheet) > 20


def pdf(*widths):
    """A page of 8 × 6 inches for each width, in inches, of a room that is 4 inches deep."""
    file = io.BytesIO()
    with matplotlib.rc_context({"pdf.fonttype": 42}), PdfPages(file) as pages:
        for width in widths:
            figure = Figure((8, 6))
            axes = figure.add_axes((0, 0, 1, 1), xlim=(0, 8), ylim=(0, 6))
            axes.axis("off")
            axes.text(0.2, 0.2, "Scale 1:50")
            if width:
                axes.plot(*box(1, 1, 1 + width, 5).exterior.xy, "k", lw=7.2)  # a tenth of an inch
                axes.text(1, 2, "LAB", size=90, weight="bold")
                axes.plot([1, 1 + width], [4, 4], "k", lw=7.2, dashes=(20, 1))
            pages.savefig(figure)
    return {"plan.pdf": file.getvalue()}


@pytest.mark.parametrize(
    ("scale", "ratio"), [("1:50", 50), ('1/4" = 1\'-0"', 48), ("1 cm = 0.4 m", 40)]
)
def test_a_pdf_has_its_drawings_scale_and_its_text_and_dashes_are_no_walls(scale, ratio):
    inch = 0.0254 * ratio
    floor = box(*np.array([1.05, 1.05, 6.95, 4.95]) * inch)
    assert overlap(read_site(pdf(6), scale=scale).target, floor) > 0.99


def test_pages_are_chosen_and_can_be_read_from_several_threads():
    files = pdf(6, 4)
    with ThreadPoolExecutor(2) as pool:
        first, second = pool.map(lambda page: read_site(files, scale="1:40", page=page), [None, 2])
    assert "Page 1 of 2 was read (--page chooses another)." in first.notes
    assert second.target.area / first.target.area == pytest.approx(3.9 / 5.9, rel=0.01)


def encrypted():
    lock = b"/Encrypt << /Filter /Standard /V 1 /R 2 /P -4 /O (%s) /U (%s) >>" % ((b"x" * 32,) * 2)
    return {"a.pdf": pdf(6)["plan.pdf"].replace(b"trailer\n<<", b"trailer\n<< " + lock)}


@pytest.mark.parametrize(
    ("files", "options", "cause"),
    [
        (lambda: pdf(6), {}, "--scale 1:100. The text of page 1 mentions 1:50"),
        (lambda: pdf(6), {"scale": 0.02}, "not the size of a pixel"),
        (lambda: pdf(6), {"scale": "1:50", "page": 2}, "no page 2: the PDF has 1"),
        (lambda: pdf(6), {"scale": "1:50", "page": "1.5"}, "page must be"),
        (lambda: pdf(6), {"scale": "0:50"}, "scale must be above 0"),
        (lambda: pdf(0, 6), {"scale": "1:20"}, "page 1 of 2 has no drawing"),
        (lambda: {"a.pdf": b"%PDF-1.4 and no more"}, {"scale": "1:50"}, "damaged"),
        (encrypted, {"scale": "1:50"}, "encrypted"),
        (lambda: Sheet(0.5).files(), {"scale": "1:50"}, "are for a PDF"),
    ],
)
def test_what_cannot_be_read_is_refused_with_the_cause(files, options, cause):
    with pytest.raises(InputError, match=cause):
        read_site(files(), **options)


def test_real_lettered_room_is_the_bare_room(shared):
    site = load_site(shared / "cases/lettered.png", scale=0.02)
    assert site.target.equals(load_site(shared / "cases/lettered-right.png", scale=0.02).target)
    assert len(camplace.solve(site, height=2.7, footprint="pinhole", method="greedy").cameras) == 1


def test_real_office_is_near_its_traced_floor(shared):
    site = load_site(shared / "real/office.png", scale=0.00846)
    assert site.target.area == pytest.approx(173, rel=0.06)  # traced to the walls' middles
    assert min(part.area for part in shapely.get_parts(site.target)) > 1


@pytest.mark.slow
def test_real_hobby_shop_is_as_wide_as_its_sheet_says(shared):
    site = load_site(shared / "real/mit_hobby_shop.pdf", scale="1:48")
    west, _, east, _ = site.target.bounds
    assert east - west == pytest.approx(113 * 0.3048, rel=0.02)
