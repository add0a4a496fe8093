"""Catalogues with the titles and the spellings of vendors' datasheets."""

import copy
import csv
import io
import math
import pickle

import pytest

from camplace.errors import InputError
from camplace.readers import load_catalogue

OPTICS = {"hfov": 90, "vfov": 50}


def catalogue(cells, **options):
    text = io.StringIO()
    csv.writer(text).writerows([["Model", *cells], ["A", *cells.values()]])
    return load_catalogue(text.getvalue().encode(), **options)


@pytest.mark.parametrize(
    ("title", "cell", "field", "value"),
    [
        ("IR Distance", "Up to 30 m", "range", 30),
        ("Max. IR range (ft)", "100", "range", 30.48),
        ("IR Viewable Length", "30m(98.43ft)", "range", 30),
        ("Illumination Distance", "164 ft (50 m) (IR LED)", "range", 50),
        ("Supplement Light Range", "IR: up to 40 m; white light: up to 20 m", "range", 20),
        ("NightVisionRange", "20-30 m", "range", 20),
        ("OptimizedIR range", "850 nm, 40 m (130 ft) or more", "range", 40),
        ("Range (IR)", "0~25m", "range", 25),
        ("적외선 거리", "최대 30m", "range", 30),
        ("Night vision (ft)", "50", "range", 15.24),
        ("IR range", "No", "range", 60),
        ("List Price (USD)", "$1,250.00", "price", 1250),
        ("RRP", "£95 ex VAT", "price", 95),
        ("Mounting height", "2.5-4 m", "heights", (2.5, 4)),
        ("Installation height [ft]", "10", "heights", (3.048,)),
        ("Mount height", "3 m (9.8 ft)", "heights", (3,)),
        ("Height (mm)", "3500", "heights", (3.5,)),
        ("Max. Resolution", "2688 (H) × 1520 (V)", "pixels", 2688),
        ("Resolution", "4 MP (2,560 x 1,440) @ 30 fps", "pixels", 2560),
        ("Video resolution", "160x90 to 1920x1080", "pixels", 1920),
        ("Resolution", "HDTV 1080p", "pixels", 1920),
        ("Resolution", "4K UHD", "pixels", 3840),
        ("Resolution", "2K", "pixels", 2560),
        ("Resolution", "8 Megapixel", "pixels", 3840),
        ("Resolution (MP)", "2", "pixels", 1920),
        ("Megapixels", "4", "pixels", 2560),
        ("해상도", "200만 화소", "pixels", 1920),
        ("화소수", "400", "pixels", 2560),
    ],
)
def test_titles_and_values_are_read(title, cell, field, value):
    types = catalogue(OPTICS | {title: cell})
    assert getattr(types[0], field) == pytest.approx(value)
    assert "Ignored" not in types.notes[0]


@pytest.mark.parametrize(
    "cells",
    [
        {"Horizontal field of view": "104°–33°", "Vertical field of view": "56° to 18°"},
        {"HFOV (wide-tele)": "104-33", "VFOV (min-max)": "18-56"},
        {"FOV (H)": "33~104", "FOV (V)": "18~56"},
        {"H-FOV [°]": "104/83", "Angle of view, vertical": "56/45"},
        {"HFOV (tele)": 33, "HFOV (wide)": 104, "VFOV min": 18, "VFOV max": 56},
        {"Field of View": "H: 104°; V: 56°; D: 122°"},
        {"Field of View": "Diagonal 122°, Horizontal 104°, Vertical 56°"},
        {"Angle of View": "104°(H), 56°(V), 122°(D)"},
        {"Angular Field of View": "H : 104°(Wide)~33°(Tele) / V : 56°(Wide)~18°(Tele)"},
        {"Field of view": "Wide: 104° x 56° (H x V); Tele: 33° x 18° (H x V)"},
        {"Viewing angle": "104°-33° x 56°-18°"},
        {"FOV": "104° × 56° × 122°"},
        {"FOV (H/V/D)": "104/56/122"},
        {"화각": "수평 104도, 수직 56도"},
        {"Focal Length & FOV": "2.8 mm, horizontal FOV 104°, vertical FOV 56°, diagonal FOV 122°"},
        {"Field of View": "2.8 mm: H: 104°, V: 56°\n3.6 mm: H: 84°, V: 45°"},
        {"Lens": "2.8 mm, F1.6. Horizontal field of view: 104°, Vertical field of view: 56°, M12"},
    ],
    ids=str,
)
def test_angles_are_read_by_their_axes_at_the_wide_end(cells):
    (kind,) = catalogue(cells)
    assert (kind.hfov, kind.vfov) == (104, 56)


@pytest.mark.parametrize("lens", ["3-9 mm", "f=3mm@F1.6", "F1.4, 3 to 9 mm, 3x", "6/4/3mm", "3~12"])
@pytest.mark.parametrize("sensor", ['1/2.4" CMOS', "Type 1/2.4 progressive scan", "6 x 4.5 mm CCD"])
def test_a_zoom_lens_is_read_at_its_shortest(lens, sensor):
    cells = {"Lens": "Varifocal", "Focal length": lens, "Image Sensor": sensor}
    (kind,) = catalogue(cells | {"Resolution": "1600x1200"})
    assert kind.hfov == pytest.approx(90)  # the sensor is 6 mm wide


@pytest.mark.parametrize(
    "cells", [{"DFOV": 100}, {"FOV (diagonal)": "100°"}, {"Field of view": "100° diagonal"}]
)
def test_derived_angles_are_in_proportion_to_the_picture_and_noted(cells):
    types = catalogue(cells | {"Resolution": "1600x1200"})
    assert (types[0].hfov, types[0].vfov) == pytest.approx((80, 60))  # a 3-4-5 triangle
    assert "diagonal angle of 100°" in types.warnings[0] and "no vfov" in types.warnings[1]


def test_the_generic_types_keep_a_pinholes_angles_and_need_no_note():
    types = load_catalogue("generic")
    for kind in types:
        wide, tall = (math.tan(math.radians(angle) / 2) for angle in (kind.hfov, kind.vfov))
        assert tall / wide == pytest.approx(9 / 16, rel=1e-14)
    assert types.notes == types.warnings == ()


@pytest.mark.parametrize(
    "cells",
    [
        {"Height (mm)": 92},
        {"Height": "3.6 in"},
        {"Width": 4.3, "Height": 3.6},
        {"Height": 1080},
    ],
)
def test_a_housings_height_is_no_mounting_height(cells):
    types = catalogue(OPTICS | cells)
    assert types[0].heights == (7,)
    assert ["'Height" in warning for warning in types.warnings] == [True]
    assert catalogue(OPTICS | cells | {"Mounting height": 4})[0].heights == (4,)


@pytest.mark.parametrize(
    ("cells", "warning"),
    [
        ({"Zasięg": "30 m"}, '--column "Zasięg=range"'),
        ({"DORI": "D: 60 m, O: 24 m"}, '--column "DORI=range"'),
        ({"Our cost €": 2}, '--column "Our cost €=price"'),
        ({"IR range": 30, "Detection range": 70}, "both give the range"),
        ({"heights": 0.08}, "0.08 m above the ground"),
        ({"Mounting height": 300}, "300 m above the ground"),
        ({"range": 30000}, "a range of 30000 m"),
        ({"hfov": 1.6, "vfov": 0.9}, "only 1.6° × 0.9°"),
        ({"vfov": 100}, "exceeds hfov"),
        ({"resolution": 1080}, "pixels across"),
    ],
)
def test_what_is_doubtful_is_a_warning(cells, warning):
    assert [warning in each for each in catalogue(OPTICS | cells).warnings] == [True]


def test_columns_that_could_fill_no_default_are_only_listed():
    cells = {"Weight (g)": 400, "Operating temperature range": "-30 to 60", "Pan range": 355}
    types = catalogue(OPTICS | cells | {"IP rating": "IP67", "Frame rate": 30, "Brand": "Acme"})
    assert types.warnings == ()
    assert "'Model' as name" in types.notes[0] and "Ignored 'Weight (g)'" in types.notes[0]
    assert "range 60 m; heights 7 m; price 1" in types.notes[1]


def test_the_user_settles_what_a_column_means():
    cells = OPTICS | {"Zasięg (ft)": 100, "range": 5, "Height": 0.9, "Kwota": 80}
    types = catalogue(cells, columns={"zasięg": "range", "Height": "ignore", "Kwota": "price"})
    assert (types[0].range, types[0].heights, types[0].price) == (30.48, (7,), 80)
    assert types.warnings == ()
    for columns, cause in [({"Zasieg": "range"}, "no table has"), ({"Kwota": "prise"}, "price\\?")]:
        with pytest.raises(InputError, match=cause):
            catalogue(cells, columns=columns)


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ({"hfov": 180, "vfov": 90, "footprint": "pinhole"}, "fisheye"),
        ({"FOV": "104/56", "vfov": 56}, "'FOV'|fov"),
        ({"hfov": "2 x 90°", "vfov": 56}, "hfov"),
        (OPTICS | {"Resolution": "4 x 5MP"}, "several sensors"),
        (OPTICS | {"IR range": "2 LEDs, 30"}, "'IR range' must be a number"),
        ({"lens": "1," * 150 + "z", "sensor": "4x3"}, "lens must be a number"),
        ({"Blikhoek": 90, "price": 3}, "give the angles.*Ignored 'Blikhoek'"),
    ],
)
def test_what_cannot_be_told_is_refused(cells, cause):
    with pytest.raises(InputError, match=cause):
        catalogue(cells)


def test_models_may_stand_side_by_side_or_over_a_row_of_units():
    turned = b"Feature,A,B\nHFOV,90,60\nVFOV,50,34\nIR range (ft),100,200\nMSRP,10,20"
    plain = b"name,hfov,vfov,range,price\nText,deg,deg,[ft],USD\nA,90,50,100,10\nB,60,34,200,20"
    for content in (turned, plain):
        read = [(kind.name, kind.range, kind.price) for kind in load_catalogue(content)]
        assert read == [("A", 30.48, 10), ("B", 60.96, 20)]


def test_the_notes_travel_with_the_tuple():
    types = catalogue(OPTICS | {"Zasięg": 30})
    for twin in (pickle.loads(pickle.dumps(types)), copy.deepcopy(types)):
        assert twin == tuple(types) and twin.warnings == types.warnings != ()


@pytest.mark.parametrize(
    ("name", "title", "cell", "is_ptz"),
    [
        ("Q60 PTZ", "Housing", "metal", True),
        ("Q60", "Housing", "Speed dome", True),
        ("Q60", "PTZ", "Yes", True),
        ("Q60", "PTZ", "No", False),
        ("Q60", "Features", "Digital PTZ", False),
    ],
)
def test_a_ptz_gets_a_note_that_points_to_the_notebook(name, title, cell, is_ptz):
    kinds = load_catalogue(f"name,hfov,vfov,range,{title}\n{name},60,40,50,{cell}\n".encode())
    assert any("Change the model" in note for note in kinds.warnings) == is_ptz
