"""Numbers as people write them: "12 m", "12,5", "€ 1.200,00", "yes"."""

import math
import re
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ..errors import InputError, number
from .text import folded

METRES = {
    **dict.fromkeys(("", "m", "meter", "meters", "metre", "metres", "미터"), 1.0),
    **dict.fromkeys(("ft", "feet", "foot", "'", "′", "’"), 0.3048),
    **dict.fromkeys(("in", "inch", "inches", '"'), 0.0254),
    "km": 1000.0,
    "cm": 0.01,
    "mm": 0.001,
}
MILLIMETRES = {"": 1.0, "mm": 1.0}
DEGREES = {
    **dict.fromkeys(("", "°", "o", "deg", "degree", "degrees", "도"), 1.0),  # º folds to o
    "rad": 180 / math.pi,
}
PIXELS = dict.fromkeys(("", "px", "pixels"), 1.0)
PLAIN = {"": 1.0}
_POINTS = (
    *("n", "nne", "ne", "ene", "e", "ese", "se", "sse"),
    *("s", "ssw", "sw", "wsw", "w", "wnw", "nw", "nnw"),
)
_LETTERS = {
    "north|북": "n",
    "east|동": "e",
    "south|남": "s",
    "west|서": "w",
    r"[\s-]|쪽|향|측|방": "",
}
_CURRENCY = re.compile(
    r"(?:us)?\$|€|£|₩|¥|₹|\\|원|euros?|won|usd|eur|gbp|krw|jpy|cny|chf|cad|aud|inr|sek|nok|dkk|pln"
)
_NUMBER = re.compile(r"([-+]?)([\d.,]*\d[.,]?)(e[-+]?\d+)?\s*(\D*)", re.ASCII)
_GROUP_GAP = re.compile(r"(?<=\d)[ '’](?=\d{3}(?!\d))")
_FEET_AND_INCHES = re.compile(r"(\d+)\s*'\s*(\d+(?:\.\d+)?)\s*\"")


def quantity(
    name: str,
    value: Any,
    units: Mapping[str, float] = METRES,
    *,
    unit: str = "",
    decimal: str | None = ".",
    thousands: bool = False,
) -> float:
    """A number with an optional unit (else `unit`), converted by `units`.

    `decimal` is the file's decimal mark, if known. It decides what 1,200 means for a quantity
    that can run to `thousands`.
    """
    if not isinstance(value, str):
        return number(name, value)
    text = folded(value[:100]).replace("−", "-").lstrip("'")
    if units is METRES and (imperial := _FEET_AND_INCHES.fullmatch(text)):
        return float(imperial[1]) * 0.3048 + float(imperial[2]) * 0.0254
    match = _NUMBER.fullmatch(_GROUP_GAP.sub("", text))
    if not match or len(value) > 100:
        raise InputError(f"{name} must be a number, not {value!r:.60}")
    sign, digits, exponent, written = match.groups("")
    unit = written.rstrip(".") or unit
    if unit not in units:
        raise InputError(f"{name} has a unit that does not fit it: {value!r:.60} ({unit:.20})")
    plain = _without_marks(name, digits, decimal, thousands)
    return number(name, float(sign + plain + exponent) * units[unit])


def lengths(name: str, value: Any, unit: str = "") -> list[float]:
    """Metres from a number, a list, or text such as "0;1.8", "50-180 cm" and GDAL's "(2:0,1.8)"."""
    if not isinstance(value, str):
        items = list(value) if isinstance(value, list | tuple | np.ndarray) else [value]
        return [
            quantity(name, item, unit=unit) * (1 if isinstance(item, str) else METRES[unit])
            for item in items
        ]
    text = re.sub(r"^(\(\d+:|[(\[])|[)\]]$", "", value[:200].strip())
    is_list = text != value.strip()
    text = re.sub(r'"([^",]*)"', r"\1", text) if is_list else text
    comma = "," if "." in text or is_list else r",\s"
    items = re.split(rf";|{comma}|(?<=\d)\s*[-–]|(?<![\s'])\s+(?=\d)", text)
    items = [item.strip() for item in items if item.strip()] or [value]
    last = re.sub(r"^[\d\s.,]*", "", items[-1])
    return [quantity(name, item, unit=last if last and last in METRES else unit) for item in items]


def _without_marks(name: str, digits: str, decimal: str | None, thousands: bool) -> str:
    marks = re.findall(r"[.,]", digits)
    if not marks:
        return digits
    last = marks[-1]
    if len(marks) == 1:
        if not (thousands and re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", digits)) or last == decimal:
            return digits.replace(",", ".")
        if decimal is None:
            clear = digits.rstrip("0").rstrip(last) if digits.endswith("0") else f"{digits}0"
            raise InputError(
                f"{name} {digits!r} is ambiguous: write {digits.replace(last, '')} if {last!r} "
                f"marks thousands, or {clear} if it marks decimals"
            )
    grouped = re.fullmatch(r"(\d{1,3}([.,])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d*))?", digits)
    if not grouped:
        raise InputError(f"{name} must be a number, not {digits!r:.60}")
    return f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}"


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark that a table's numbers show beyond doubt, if they agree on one."""
    telling = re.compile(
        r"\W{0,2}(?:[\d.,]*\d([.,])(?:\d{1,2}|\d{4,})|(?:0|\d{4,})([.,])\d+)\D{0,8}"
    )
    matches = (telling.fullmatch(cell) for cell in cells if len(cell) < 40)
    marks = {match[1] or match[2] for match in matches if match}
    return marks.pop() if len(marks) == 1 else None


def without_currency(text: str) -> tuple[str, str]:
    """A price's number, and its currency if it names one."""
    text = folded(text)
    currency = _CURRENCY.search(text)
    sign = currency[0] if currency else ""
    same = {"usd": "$", "us$": "$", "eur": "€", "euro": "€", "euros": "€", "gbp": "£"}
    same |= dict.fromkeys(("krw", "won", "원", "\\"), "₩")  # CP949 shows a backslash as ₩
    return _CURRENCY.sub("", text).strip().removesuffix(",-"), same.get(sign, sign)


def compass_point(text: str) -> float | None:
    """The bearing of folded text such as "nne", "south-west" or "북동쪽", if it names one."""
    word = text
    for spelling, letter in _LETTERS.items():
        word = re.sub(spelling, letter, word)
    if word in ("en", "es", "wn", "ws") and not text.isascii():  # Korean has either order
        word = word[::-1]
    return 22.5 * _POINTS.index(word) if word in _POINTS else None


def yes_or_no(name: str, value: Any) -> bool:
    word = folded(value)
    if word in ("true", "yes", "y", "t", "1", "wahr", "vrai", "ja", "oui", "예"):
        return True
    if word in ("false", "no", "n", "f", "0", "falsch", "faux", "nein", "non", "아니오"):
        return False
    raise InputError(f"{name} must be true or false, not {value!r:.60}")


def numbers(name: str, value: Any, count: int) -> tuple[float, ...]:
    """So many numbers, from a sequence or from text with commas between them."""
    items = re.split(r"[,\s]+", value.strip("[]() ")) if isinstance(value, str) else value
    if not hasattr(items, "__len__") or isinstance(items, Mapping) or len(items) != count:
        raise InputError(f"{name} must be {count} numbers, not {value!r:.60}")
    return tuple(quantity(name, item, PLAIN) for item in items)
