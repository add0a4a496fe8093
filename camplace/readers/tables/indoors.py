"""Rows of cameras that a list puts indoors or underground, where they see no open ground."""

import re
from collections import defaultdict

from ...messages import Message, joined
from ...site import Site
from ..text import folded
from .columns import IGNORE
from .rows import Table, option

_INSIDE = r"indoors?|inside|interior|underground|basement|tunnel|실내|옥내|지하"
_YES = r"yes|y|true|1"
_STOREY = r"levels?|floor|storey"
# Titles, and the values under them that say so. `layer=-1` only orders features.
_SIGNS = {
    r"surveillance|location|parking|placement|indoor\W*outdoor|설치위치": _INSIDE,
    r"(is_?)?(indoors?|underground)": rf"{_YES}|room|corridor|area",
    r"tunnel": _YES,
    _STOREY: r"(-[1-9][\d.]*|-0\.\d+)(;\s*-[\d.]+)*|b\d|basement",
}


def shut_in(table: Table, site: Site) -> dict[str, list[str]]:
    """For the place of each row that cannot see this site, the titles that say so."""
    found = defaultdict(list)
    for index, title in enumerate(table.titles):
        name = folded(title.text[:100])
        if title.told:
            continue
        if site.is_indoors:
            if re.fullmatch(_STOREY, name) and len(set(table.cells(index))) > 1:
                table.doubt("storeys", f"{title.text!r} has several storeys, and all of them count")
            continue
        for values in (values for titles, values in _SIGNS.items() if re.fullmatch(titles, name)):
            for place, cells in table.records:
                if index < len(cells) and re.fullmatch(values, folded(cells[index][:100])):
                    found[place].append(title.text)
    return dict(found)


def left_out(signs: list[list[str]]) -> Message:
    titles = dict.fromkeys(title for row in signs for title in row)
    return Message(
        f"indoor or underground cameras were left out of this outdoor site: {len(signs):,}. ",
        "To keep them, give ",
        joined(" ", (option(title, IGNORE) for title in titles)),
    )
