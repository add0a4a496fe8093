"""Values as datasheets write them: "4MP", "2.8-12 mm", "H: 96°~35°", "Up to 30 m (98 ft)"."""

import math
import re
from contextlib import suppress

from ...errors import InputError, number
from ...messages import Message
from ..text import folded
from ..values import DEGREES, METRES, MILLIMETRES, PIXELS
from .columns import VIEW_COLUMNS
from .rows import Row, option

WIDESCREEN = 9 / 16
_NUMBER = r"\d+(?:[.,]\d+)?"
_TO = r"\s*(?:[-–—~〜]|to|bis)\s*"
_RUN = rf"{_NUMBER}(?:(?:{_TO}|\s*(?:/|, |or)\s*){_NUMBER})*"
_FOCAL = re.compile(rf"(?<![\d.,])(?<!f/)({_RUN})\s*mm")
_APERTURE = re.compile(rf"\bf/?{_NUMBER}(?![\d.,]*(?:{_TO}{_NUMBER})?\s*mm)")
_SIDE = r"\d{1,2}[., ]\d{3}|\d+"
_SIDES = re.compile(rf"(?<![\d.])({_SIDE})\s*(?:\(?[hw]\)?|px)?\s*[x×*]\s*({_SIDE})(?!\d)")
_NAMED = {
    r"\b(4k|uhd|ultra ?hd|2160p)": 3840,
    r"\b(qhd|1440p)": 2560,
    r"\b(fhd|full ?hd|1080[pi])": 1920,
    r"\b720p": 1280,
}
# Where makers differ, the narrower picture.
_LOOSELY_NAMED = {r"\b3k": 2880, r"\b2k": 2560, r"^hd$": 1280, r"^vga$": 640}
_MEGAPIXELS = {1: 1280, 1.3: 1280, 2: 1920, 2.1: 1920, 3: 2048, 4: 2560, 5: 2560, 6: 3072}
_MEGAPIXELS |= {8: 3840, 8.3: 3840, 12: 4000}
# A sensor of the format 1/n" has a diagonal of about 18/n mm, or 16/n mm from 1/2" up.
_SMALL_INCH, _LARGE_INCH = 18.0, 16.0
_AXES = {
    "H": r"horiz[a-z]*|hor|hfov|h|수평",
    "V": r"verti[a-z]*|vert|vfov|v|수직",
    "D": r"diag[a-z]*|dfov|d|대각선?",
}
_BESIDE_ANGLES = (
    r"fields? of view|angle of view|approx|about|up to|max|wide|tele|fov|deg[a-z]*|ca\."
)


def resolution(row: Row) -> tuple[float | None, float | None]:
    """The pixels across, and the picture's height over its width."""
    column = next((name for name in ("resolution", "pixels", "megapixels") if name in row), None)
    if column is None:
        return None, None
    text, title = folded(row.cells[column][:200]), row.table.title(column)
    is_multiple = re.search(r"(?<![\d.,])\b\d\s*[x×*]\s*\d|[x×*]\s*\d(?![\d.,]|\s\d)", text)
    pictures = [[int(re.sub(r"\D", "", side)) for side in each] for each in _SIDES.findall(text)]
    if is_multiple:
        raise InputError(f"{row.quoted(column)} seems to be several sensors: give a row to each")
    if pictures and min(largest := max(pictures, key=math.prod)) >= 64:
        return largest[0], largest[1] / largest[0]
    if across := next((px for name, px in _NAMED.items() if re.search(name, text)), None):
        return across, WIDESCREEN
    millions = None
    if counted := re.search(rf"({_NUMBER})[\s-]*(m\b|mp|mega|메가|만)", text):
        millions = _plain(counted[1]) / (100 if counted[2] == "만" else 1)
    elif not (across := next((px for n, px in _LOOSELY_NAMED.items() if re.search(n, text)), None)):
        count = _whole(row, column) if re.search(r"\d", text) else 0
        if count >= 100_000:
            millions = count / 1e6
        elif column == "megapixels" or title.unit == "mp":
            millions = count / (100 if "화소" in title.text and count >= 30 else 1)  # in 10,000s
        elif count >= 64:
            if "vertical_pixels" in row:
                return count, _whole(row, "vertical_pixels") / count
            if count in (720, 1080, 1440, 2160) or count < 320:
                row.doubt("rows", f"{row.quoted(column)} was read as the pixels across")
            return count, None
    if millions and 0.05 < millions < 200:
        across = _MEGAPIXELS.get(round(millions, 1)) or round(math.sqrt(millions * 1e6 / 0.75))
    if not across:
        raise InputError(f"{row.quoted(column)} must be pixels, such as 1920x1080 or 4MP")
    row.doubt("pixels", f"{row.quoted(column)} was taken as {across} pixels across, at 16:9")
    return across, WIDESCREEN


def angles(row: Row) -> dict[str, list[float]]:
    """The angles of view that the row states, widest first, by their axes: H, V and D."""
    found: dict[str, list[float]] = {}
    for column, axis in (("hfov", "H"), ("vfov", "V"), ("dfov", "D"), ("fov", "H"), ("lens", "")):
        if column not in row or (not axis and (found or "°" not in row.cells[column])):
            continue
        try:
            stated = {axis: [row.number(column, DEGREES)]}
        except InputError:
            if not (stated := _spelled_angles(row, column, axis or "H")):
                if not axis:
                    continue
                raise
        for each, values in stated.items():
            if each == axis != "" and column != "fov":
                found.pop(each, None)  # its own column counts above a mention in another
            found.setdefault(each, sorted(set(values), reverse=True))
        is_bare = list(stated) == ["H"] and "H" not in _labelled(folded(row.cells[column]))
        if column == "fov" and is_bare and "hfov" not in row:
            fix = option(row.table.title(column).text, "dfov")
            row.doubt(
                "axis",
                Message(f"{row.quoted(column)} was read as horizontal; if diagonal, give ", fix),
            )
    return found


def _spelled_angles(row: Row, column: str, axis: str) -> dict[str, list[float]]:
    text = folded(row.cells[column][:400].replace("º", "°").replace("˚", "°"))
    text = _FOCAL.sub(" ", _APERTURE.sub(" ", re.sub(r"\b(16:9|4:3)\b", " ", text)))
    text = _labelled(re.sub("[×*]", "x", text))
    order = re.search(r"H\s*[x/,]\s*V(\s*[x/,]\s*D)?", text)
    text = text.replace(order[0], " ") if order else text
    if column == "lens":  # amid any other words
        text = " ".join(re.findall(rf"[HVD]|(?:{_NUMBER}{_TO})?{_NUMBER}\s*°", text))
    text = re.sub(_BESIDE_ANGLES, " ", text)
    tokens = re.findall(rf"[HVD]|{_NUMBER}", text)
    numbers = [token for token in tokens if token not in _AXES]
    leftover = re.sub(rf"[HVD]|{_TO}|{_NUMBER}|or|[\s°도x/,;:=().|]", "", text)
    is_multiple = re.match(r"\s*\d\s*x", text)  # "4 x 90°"
    if leftover or is_multiple or not numbers or row.table.title(column).unit == "rad":
        return {}
    stated: dict[str, list[float]] = {}
    if len(numbers) < len(tokens):
        if tokens[-1] in _AXES and tokens[0] in _AXES:
            return {}
        for token in reversed(tokens) if tokens[-1] in _AXES else tokens:
            if token in _AXES:
                axis = token
            else:
                stated.setdefault(axis, []).append(_plain(token))
        return stated
    groups = re.findall(rf"{_NUMBER}(?:\s*°?{_TO}{_NUMBER})?", re.sub(r"\(\s*\)", "", text))
    order = order or re.search("H.*V(.*D)?", _labelled(folded(row.table.title(column).text)))
    if not (order or "x" in text):
        # Under a title that names no axis, "103/55" could be two axes or two lenses.
        is_clear = column != "fov" or len(groups) == 1 or "tele" in folded(row.cells[column])
        return {axis: [_plain(each) for each in numbers]} if is_clear else {}
    has_three = order[1] if order else text.count("x") > 1 and len(numbers) % 3 == 0
    axes = "HVD" if has_three else "HV"
    groups = groups if len(groups) == len(axes) else numbers
    if len(groups) % len(axes) or (len(groups) > len(axes) and "x" not in text):
        return {}
    for index, group in enumerate(groups):
        stated.setdefault(axes[index % len(axes)], []).extend(
            map(_plain, re.findall(_NUMBER, group))
        )
    return stated


def _labelled(text: str) -> str:
    """With the words for axes as capitals, which folded text has none of."""
    text = re.sub(r"\bhxv(xd)?\b", lambda order: " x ".join(order[0].split("x")), text)
    for axis, words in _AXES.items():
        text = re.sub(rf"(?<![a-z])(?:{words})(?![a-z])", axis, text)
    return text


def focal_lengths(row: Row) -> list[float]:
    """In millimetres, shortest first: one, the ends of a zoom, or a choice of lenses."""
    try:
        return [number("lens", row.number("lens", MILLIMETRES), 0, above=True)]
    except InputError:
        text = _APERTURE.sub(" ", folded(row.cells["lens"][:400]))
        text = re.sub(rf"\s*mm({_TO}{_NUMBER})$", r"\1 mm", text)  # "2.8 mm - 12"
        runs = _FOCAL.findall(text) or re.findall(rf"^{_RUN}$", text)
        lengths = [_plain(each) for run in runs for each in re.findall(_NUMBER, run)]
        if not min(lengths, default=0) or text.startswith("-") or "equiv" in text:
            raise
    return sorted(set(lengths))


def zoom_ends(row: Row) -> tuple[dict[str, float], list[float]]:
    """A zoom's narrowest angles and its two focal lengths, as far as the row states them.

    "2.8-12 mm" and "96°-35°" are zooms; "2.8/4 mm" is a choice of fixed lenses, and gives nothing.
    """
    lenses: list[float] = []
    with suppress(InputError):  # beside the angles, the lens may be any words
        lenses = focal_lengths(row) if "lens" in row else []
    stated = angles(row)
    texts = [folded(row.cells[column][:400]) for column in VIEW_COLUMNS if column in row]
    if len(lenses) > 1:
        ends = re.findall(rf"({_NUMBER})\s*(?:mm)?{_TO}({_NUMBER})", folded(row.text("lens")[:400]))
        is_zoom = any(sorted(map(_plain, pair)) == lenses for pair in ends)
    else:
        span = rf"\btele\b|\d[^\d,;/:]{{0,12}}{_TO}\d"
        is_zoom = any(re.search(span, _FOCAL.sub(" ", text)) for text in texts)
    if not is_zoom or any(len(values) > 2 or values[-1] <= 0 for values in stated.values()):
        return {}, []
    tele = {axis: values[1] for axis, values in stated.items() if len(values) == 2}
    return tele, lenses if len(lenses) == 2 else []


def sensor(row: Row, aspect: float | None) -> tuple[float, float]:
    """Its width and height in millimetres."""
    column = "sensor" if "sensor" in row else "sensor_width"
    if column not in row:
        raise InputError('a lens needs its sensor: 5.6x3.2 (mm) or a format such as 1/2.8"')
    text = folded(row.cells[column][:200]).replace("⁄", "/")
    sized = re.search(rf"({_NUMBER})\s*(?:mm)?\s*(?:\(h\))?\s*[x×*]\s*({_NUMBER})\s*mm", text)
    inches = re.search(
        rf"(?<![\d.,/])([1-4])(?:\s*/\s*({_NUMBER})|(?:\.0)?[\s-]*(?:\"|”|′′|''|inch|type))", text
    )
    if sized:
        sides = [_plain(side) for side in sized.groups()]
    elif inches:
        size = int(inches[1]) / number(column, _plain(inches[2] or "1"), 0.1)
        if aspect is None:
            raise InputError("a sensor format needs a resolution such as 1920x1080")
        sides = [size * (_SMALL_INCH if size < 0.5 else _LARGE_INCH) / math.hypot(1, aspect)]
    else:
        sides = [
            row.parse(column, side, MILLIMETRES) for side in re.split("[x×*]", text, maxsplit=1)
        ]
    number(f"the width of {row.quoted(column)} in mm", sides[0], 0, 100, above=True)
    if len(sides) == 1 and "sensor_height" in row:
        sides.append(row.number("sensor_height", MILLIMETRES))
    if len(sides) == 2:
        return sides[0], sides[1]
    if aspect is None:
        raise InputError("give the sensor's height too, or a resolution such as 1920x1080")
    return sides[0], sides[0] * aspect


def length(row: Row, column: str, *, thousands: bool = False) -> float:
    """In metres, amid words or beside the same in feet. Of several, the least."""
    try:
        return row.number(column, METRES, thousands=thousands)
    except InputError:
        text = re.sub(r"\d+\s*nm\b", " ", folded(row.cells[column][:200]))
        text = re.sub(r"^(up to|max|approx|about|ca|최대|약|[~≈≤<])[.\s]*", "", text)
        with suppress(InputError):
            return row.parse(column, text, METRES, thousands=thousands)
        amount = r"(?<![\d.,])\d+(?:[.,]\d+)*"
        unit = r"(m|meters?|metres?|km|ft|feet)\b"
        stated = re.findall(rf"({amount})(?:{_TO}({amount}))?\s*(?:{unit}|$)", text)
        # Any other number could be the one that was meant.
        is_all = sum(1 + bool(high) for _, high, _ in stated) == len(re.findall(amount, text))
        is_plain = any(unit for *_, unit in stated) or re.fullmatch(f"{amount}{_TO}{amount}", text)
        if not (is_all and is_plain) or text.startswith("-"):
            raise
    metric = [each for each in stated if each[2] not in ("ft", "feet")]
    values = [
        row.parse(column, f"{each} {unit}", METRES, thousands=thousands)
        for *ends, unit in metric or stated
        for each in ends
        if each not in ("", "0")  # "0-30 m" reaches 30 m
    ]
    if len(set(values)) > 1:
        row.doubt(f"least {column}", f"{row.quoted(column)} was read as {min(values):g} m")
    return min(values, default=0)


def _whole(row: Row, column: str) -> float:
    text = folded(row.cells[column]).removesuffix("화소")
    # Pixels are whole, so any mark in them groups thousands.
    return row.parse(column, re.sub(r"[.,](?=\d{3}(?!\d))", "", text), PIXELS)


def _plain(digits: str) -> float:
    return float(digits.replace(",", "."))
