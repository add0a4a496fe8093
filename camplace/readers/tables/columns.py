"""What the titles of columns mean, as vendors, cities and OpenStreetMap spell them."""

import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from typing import NamedTuple

from ...errors import InputError, known
from ...messages import Mention
from ..text import folded
from ..values import DEGREES, METRES, PIXELS, without_currency

Columns = Mapping[str, str] | None

IGNORE = "ignore"
_OPTICS = (
    *("hfov", "vfov", "dfov", "fov", "lens", "sensor", "sensor_width", "sensor_height"),
    *("resolution", "pixels", "vertical_pixels", "megapixels", "range", "price", "footprint"),
)
VIEW_COLUMNS = ("hfov", "vfov", "dfov", "fov", "lens")
TELE = "_tele"  # after one of those, the column of a zoom's other end
OF_TYPES = ("name", *_OPTICS, "heights", *(column + TELE for column in VIEW_COLUMNS))
OF_CAMERAS = (
    *("x", "y", "longitude", "latitude", "easting", "northing", "point", "pan", "bearing"),
    *("tilt", "down", "height", "type", "model", "installed", "count", *_OPTICS),
)
# A catalogue and a list of cameras each have their own word for these.
_TWINS = {"height": "heights", "heights": "height", "name": "type", "type": "name", "model": "name"}

_H, _V = (
    "(h|hor|horiz|horizontal|horizontale|horizontaler|수평)",
    "(v|vert|verti[ck]al(e|er)?|수직)",
)
_D = "(d|diag|diagonal(e|er)?|대각|대각선)"
_VIEW = (
    "((angular)?fields?ofview|fov|aov|angles?of(view|vision)|(view|viewing|lens|visual)angles?"
    "|(blick|bild|sicht|öffnungs)winkel|sichtfeld|angledevue|champdevision|화각|시야각)"
)
_WIDE, _MAX = (
    "(max|maximum|wide|widest|wideend|widetele|telewide|minmax|maxmin|range)?",
    "(max|maximum)?",
)
_FAR = "(range|distance|dist|reach|(viewable|illumination|working)(length|distance|range)|거리)"
_INFRARED = "((optimized|smart|builtin)?ir(led|light|illumination|illuminator)?|infrared|적외선)"
_HIGH = "(heights?|ht|hgt)(agl|aboveground(level)?|abovefloor|aff)?"
_MODEL = "model(name|number|no|code)?|모델명?|modell|modèle|modelo"


def _angle(axis: str) -> str:
    return f"{_WIDE}({axis}({_VIEW}|angle)|({_VIEW}|angle){axis}){_WIDE}"


# Each pattern must match a whole title, without its spaces. Of two titles that mean the same, the
# one with the earlier pattern is read.
_SPELLINGS = [
    (column, re.compile(pattern))
    for column, *patterns in (
        ("name", "name", _MODEL, "product(name|code)?|part(number|no)|sku|제품명|품명", "type"),
        ("name", "camera|이름"),
        ("type", "type", "cameratype"),
        ("model", _MODEL),
        ("hfov", "hfov", _angle(_H)),
        ("vfov", "vfov", _angle(_V)),
        ("dfov", _angle(_D)),
        ("fov", f"((focallength|lens)(and)?)?{_WIDE}{_VIEW}{_WIDE}({_H}x?{_V}(x?{_D})?)?"),
        (
            "lens",
            "(lens|min|minimum)?focal(length)?(range|min|wide|minmax|widetele)?|초점거리|brennweite|focale",
        ),
        ("lens", "lens(size|options?)?|렌즈|objektiv"),
        ("sensor", "(image)?(sensor|imager)(size|format)|opticalformat|센서크기"),
        ("sensor", "(image|imaging)?sensor(type)?|imagingdevice|imager"),
        ("sensor", "(이미지)?센서|촬상소자|bildsensor"),
        ("sensor_width", "sensor(width|w)"),
        ("sensor_height", "sensor(height|h)"),
        ("megapixels", "(resolution)?(mp|mpx|megapixels?)|(카메라)?화소수?"),
        (
            "resolution",
            "resolution",
            f"{_MAX}(video|image|sensor)?(resolution|res){_MAX}([wh]x[hv])?",
        ),
        ("resolution", "(최대)?해상도|auflösung|résolution|resolución"),
        ("resolution", "(effective|active|total|totalsensor)pixels([wh]x[hv])?|유효화소수?"),
        ("pixels", "pixels", f"{_H}(pixels|resolution|res)|(pixels?|resolution|res)({_H}|x|width)"),
        ("pixels", "imagewidth|widthpx|widthpixels"),
        ("vertical_pixels", f"{_V}(pixels|resolution|res)|(pixels?|resolution|res)({_V}|y|height)"),
        ("vertical_pixels", "imageheight|heightpx|heightpixels"),
        ("range", "range", f"{_MAX}(range|distance){_MAX}|거리"),
        ("range", f"(effective|useful|view|viewing|coverage|감시|촬영){_FAR}|reichweite|portée"),
        ("range", f"{_MAX}({_INFRARED}{_FAR}|{_FAR}{_INFRARED}){_MAX}|irreichweite|portéeir"),
        ("range", f"{_MAX}(night(vision)?|illumination|(supplement|white)light|야간(가시)?){_FAR}"),
        ("range", f"{_MAX}(range|distance)(at)?night", f"{_MAX}(range|distance)(by)?day"),
        ("range", "(ir|nightvision)(m|ft)", f"(dori)?detect(ion)?({_FAR}|m|ft)"),
        ("price", "price", "unit(price|cost)|cost|가격|단가"),
        ("price", "(list|retail|net|street|dealer|trade|sale|sales|purchase)(price|cost)"),
        ("price", "(price|cost)(each|(per)?unit|per|(ex|excl|inc|incl)vat)|(msrp|rrp|srp)(price)?"),
        ("price", "(listen|stück)?preis(netto|brutto)?|uvp|prix|precio|prezzo|(소비자|판매)가격?"),
        ("footprint", "footprint"),
        ("heights", "heights", "(mount|mounting)heights"),
        ("height", f"(recommended)?(mount|mounting|mounted|install|installed|installation){_HIGH}"),
        ("height", "설치높이|montagehöhe|installationshöhe", "cameraheight", f"{_HIGH}|높이|höhe"),
        ("height", f"(pole|mast|post){_HIGH}|(폴|지주)높이|masthöhe"),
        ("x", "x", "x(coord|coordinate|pos|position|좌표)|(coord|point|pos|position|좌표)x"),
        ("y", "y", "y(coord|coordinate|pos|position|좌표)|(coord|point|pos|position|좌표)y"),
        ("longitude", "longitude", "(gps|geo|location)?(longitude|lon|lng|long|경도)(x|e|좌표)?"),
        ("longitude", "längengrad|longitud|longitudine|x(경도|longitude|lon)"),
        ("latitude", "latitude", "(gps|geo|location)?(latitude|lat|위도)(y|n|좌표)?"),
        ("latitude", "breitengrad|latitud|latitudine|y(위도|latitude|lat)"),
        ("easting", "eastings?", "east|rechtswert"),
        ("northing", "northings?", "north|hochwert"),
        (
            "point",
            "point|wkt|(the)?geom|geometry|geopoint(2d)?|lat(itude)?(lon|lng|long|longitude)",
        ),
        ("point", "(geo)?location|coordinates|coords|gps|position"),
        ("pan", "pan"),
        ("bearing", "bearing", "(compass|true)(bearing|heading|direction)|azimuth?|방위각"),
        ("bearing", "heading", "cameradirection", "(view|viewing|facing)?direction|facing|dir"),
        ("bearing", "(촬영|설치)?(방향|방면)(정보)?|blickrichtung"),
        ("tilt", "tilt", "tiltangle|tiltfromdown"),
        ("down", "down", "(down|downward)(tilt|angle)(angle)?|(tilt|angle)down|depression(angle)?"),
        ("down", "(tilt|angle)(below|from)horizon(tal)?|부각|하향각"),
        ("installed", "installed"),
        ("count", "count|quantity|qty|(number|no)ofcameras|(카메라|설치)대수"),
    )
    for pattern in patterns
]
# Brackets may hold a remark, but one of these makes the column something else.
_CONTRARY = re.compile(
    r"\b(tele|a?m?sl|sea|datum|aod|ngvd|navd|body|housing|해발)\b|(fov|view|angle).*\bmin"
    r"|(focal|lens).*\bmax"
)
_BOTH_ENDS = re.compile("wide (to )?tele|tele (to )?wide|min (to )?max|max (to )?min")
_END = re.compile(
    r"(?<![^\W_])(?:(?P<wide>wide|short|광각)|(?P<tele>tele|telephoto|long|narrow|망원)"
    r"|(?P<least>min|minimum|from|von|최소)|(?P<most>max|maximum|to|bis|최대))(?:.?end)?(?![^\W_])"
)
_UNFIT = ("yd", "yards", "mi", "miles", "kg", "g", "lb", "lbs", "gon", "grad", "mil", "mrad")
UNITS = {*METRES, *DEGREES, *PIXELS, "mp", *_UNFIT} - {"", "o"}
_FILLERS = ("camera", "cam", "cctv", "in", "approx", "up", "to", "decimal", "dd")


class Title(NamedTuple):
    text: str
    column: str = ""  # what it means, if that is known
    rank: tuple[int, int] = (0, 0)  # the least is read
    unit: str = ""
    remark: str = ""  # in its brackets, and not understood
    told: bool = False  # whether the user said what it means


class Assigned(dict[str, str]):
    """What the user says that titles mean. One command's tables share them."""

    def __init__(self, columns: Mapping[str, str]) -> None:
        if not isinstance(columns, Mapping):
            raise InputError(
                f"columns must be like {{'IR distance': 'range'}}, not {columns!r:.60}"
            )
        super().__init__(
            {_spaced(title): folded(name or IGNORE) for title, name in columns.items()}
        )
        self.unused = {_spaced(title): title for title in columns}
        names = dict.fromkeys([*OF_TYPES, *OF_CAMERAS, IGNORE])
        for name in self.values():
            known("column", name, names, f"; it can be {', '.join(names)}")

    def take(self, title: str) -> str | None:
        """The meaning given to a title, with or without what it has in brackets."""
        for key in (_spaced(title), _spaced(re.sub(r"[(\[].*", "", title, flags=re.DOTALL))):
            if key in self:
                self.unused.pop(key, None)
                return self[key]
        return None


@contextmanager
def assigning(columns: Columns) -> Iterator[Assigned]:
    """Refuse a title that none of the tables read within has."""
    assigned = columns if isinstance(columns, Assigned) else Assigned(columns or {})
    yield assigned
    if assigned is not columns and assigned.unused:
        titles = ", ".join(f"{title!r:.40}" for title in assigned.unused.values())
        raise InputError(Mention("column"), f" names {titles}, but no table has such a column")


def read_title(text: str, wanted: Collection[str], assigned: Assigned) -> Title:
    spelling = re.sub(r"wgs[\s_-]*(19)?84|epsg[\s:_]*\d+", " ", folded(text[:100]))
    bare = re.sub(r"[(\[].*", "", spelling, flags=re.DOTALL)
    words, bare_words = (re.findall(r"[^\W_]+|°", each) for each in (spelling, bare))
    units = [word for word in words[1:] if word in UNITS and (word != "in" or word == words[-1])]
    unit = units[0] if units else ""
    if (told := assigned.take(text)) is not None:
        return Title(text, _among(told, wanted) or IGNORE, (-1, 0), unit, told=True)
    if spelling == "camera:angle":  # OpenStreetMap's; any other camera angle could be anything
        return Title(text, _among("down", wanted), (len(_SPELLINGS), 0))
    if words[:1] == ["z"] and not _telling(words[1:]):
        return Title(text, "height" if "height" in wanted else "", (len(_SPELLINGS), 0), unit)
    if end := _end_of_a_zoom(text, wanted):
        return end
    if not _CONTRARY.search(_BOTH_ENDS.sub("", " ".join(words))):
        for looseness, key in enumerate(
            map("".join, (words, _telling(words), _telling(bare_words)))
        ):
            for rank, (column, pattern) in enumerate(_SPELLINGS):
                column = _among(column, wanted) if column.startswith("height") else column
                if column in wanted and pattern.fullmatch(key):
                    rest = _telling(words[len(bare_words) :]) if looseness == 2 else []
                    # An unknown word in brackets may be a unit, which no bare number should pass.
                    unit = unit or next((word for word in rest if word != "o"), "")
                    return Title(text, column, (rank, looseness), unit, " ".join(rest))
    return Title(text, unit=unit)


def _end_of_a_zoom(text: str, wanted: Collection[str]) -> Title | None:
    """Such as "focal_max_mm" or "HFOV (tele)". The longest lens has the least angle."""
    spelling = folded(re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", text[:100]))
    if not (ends := {match.lastgroup for match in _END.finditer(spelling)}):
        return None
    plain = read_title(_END.sub(" ", spelling), wanted, Assigned({}))
    far = {"tele", "most" if plain.column == "lens" else "least"}
    column = plain.column + TELE * (ends <= far)
    if plain.column not in VIEW_COLUMNS or plain.remark or (ends & far and ends - far):
        return None
    rank = (plain.rank[0], plain.rank[1] + 3)  # after a title that names no end
    return Title(text, column, rank, plain.unit) if column in wanted else None


def is_unit(word: str) -> bool:
    return word in UNITS or not without_currency(word)[0]


def _telling(words: list[str]) -> list[str]:
    return [word for word in words if not (word in _FILLERS or word.isdigit() or is_unit(word))]


def _among(column: str, wanted: Collection[str]) -> str:
    return next((name for name in (column, _TWINS.get(column, "")) if name in wanted), "")


def _spaced(title: str) -> str:
    return " ".join(folded(title).split())
