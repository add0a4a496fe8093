"""Numbers and users' text, fit to be shown."""

import math
import unicodedata
from collections.abc import Callable, Sequence


def percent(share: float, places: int = 2, rounding: Callable[[float], int] = math.floor) -> str:
    """A share as a percentage, rounded down unless told otherwise."""
    return f"{rounded(share, places, rounding):.{places}f} %"


def short_percent(share: float) -> str:
    return percent(share, 1).replace(".0 ", " ")


def amount(value: float) -> str:
    """A sum of money."""
    return f"{value:,.2f}".removesuffix(".00")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def printable(text: str, limit: int | None = None) -> str:
    """A user's text on one line, without the control codes that steer a terminal or break XML."""
    kept = "".join(
        " " if unicodedata.category(letter) in ("Cc", "Cs", "Cn") else letter for letter in text
    )
    # macOS spells Korean file names letter by letter, which fonts draw apart.
    kept = unicodedata.normalize("NFC", " ".join(kept.split()))
    return kept if limit is None or len(kept) <= limit else kept[: limit - 1] + "…"


def quoted(names: Sequence[str], most: int = 12) -> str:
    """A user's names in a row."""
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(f"'{printable(name, 100)}'" for name in names[:most]) + more


def rounded(share: float, places: int, rounding: Callable[[float], int]) -> float:
    # 0.29 * 100 is 28.999…: float noise is dropped before the real rounding.
    return rounding(round(share * 10 ** (places + 2), max(10 - places, 0))) / 10**places


def listed(numbers: list[int]) -> str:
    """Such as "cameras 2, 5"."""
    more = f" and {len(numbers) - 12} more" if len(numbers) > 12 else ""
    return f"camera{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers[:12]))}{more}"
