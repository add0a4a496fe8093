"""The library's messages name flags. A page or a report names the dashboard's controls instead."""

import re

_ROLES = "ground|target|mount|obstacle|water|backdrop|ignore"
CONTROL_NAMES = {
    "scale": "Scale",
    "page": "Page",
    "picture-kind": "Picture",
    "threshold": "Threshold",
    "shore": "Shore",
    "crs": "Coordinates",
    "obstacle-height": "Obstacle height",
    "height": "Height",
    "footprint": "Footprint",
    "grid": "Fine grid",
}
_ROLE_CONTROL, _OTHERS = "“What things are”", ("encoding", "extent", "water-at")
_SET = {"G": "Set", "g": "set"}
_WORDS = (
    "[kcm]?m|ft|in|lonlat|latlon|extent|rest|unknown|outside|plan|mask|literal|satellite|pinhole"
)
_VALUE = rf"""'[^']*'|"[^"]*"|(?:EPSG:)?\d(?:[\d.,:]*\d)?|(?:{_WORDS})\b(?! the\b)"""
_NAMES = "|".join([*CONTROL_NAMES, *_OTHERS, "column", "catalogue", "preview", _ROLES])
_FLAG = re.compile(rf"(?:camplace site )?(?<![\w-])--({_NAMES})(?![\w-])(?: ({_VALUE}))?")
_ROLE_LIST = re.compile(rf"--(?:{_ROLES})(?:(?:,| and| or) --(?:{_ROLES})(?![\w-]))+( change\b)?")


def without_flags(text: str) -> str:
    if "an option such as --" in text:  # this answers someone who typed flags
        return text
    text = _ROLE_LIST.sub(lambda found: _ROLE_CONTROL + " changes" * bool(found[1]), text)
    text = re.sub(r"as in (“[^”]*”) as ", r"under \1, such as ", _FLAG.sub(_control, text))
    return re.sub(
        r"([Gg])ive (“[^”]*”) as ", lambda found: f"{_SET[found[1]]} {found[2]} to ", text
    )


def _control(found: re.Match[str]) -> str:
    flag, value = found[1], (found[2] or "").strip("'\"")
    if flag in CONTROL_NAMES:
        return f"“{CONTROL_NAMES[flag]}”{value and f' as {value}'}"
    if flag in _OTHERS:
        return f"“More options” ({flag.replace('-', ' ')}{value and f' {value}'})"
    if flag == "column":
        title, _, name = value.rpartition("=")
        if name in ("", "NAME", "ignore"):
            return f"{f'“{title}”' if name == 'ignore' else 'the column'} another title"
        return f"“{title}” the title “{name}”"
    if flag in ("catalogue", "preview"):
        return (
            "catalogue" if flag == "catalogue" else f"{'the' if found.start() else 'The'} preview"
        )
    return f"{_ROLE_CONTROL}{value and f' ({value} as {flag})'}"
