"""Rows of cameras that cannot see a site: on another storey, or shut in if it is outdoors."""

import re
from collections import defaultdict

from ...messages import Message, joined
from ...site import Site
from ..levels import is_same, stated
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
            if not re.fullmatch(_STOREY, name):
                continue
            if site.storey:
                for place, cells in table.records:
                    on = stated({"level": cells[index]}) if index < len(cells) else set()
                    if on and not any(is_same(each, site.storey) for each in on):
                        found[place].append(title.text)
            elif len(set(table.cells(index))) > 1:
                table.doubt("storeys", f"{title.text!r} has several storeys, and all of them count")
            continue
        for values in (values for titles, values in _SIGNS.items() if re.fullmatch(titles, name)):
            for place, cells in table.records:
                if index < len(cells) and re.fullmatch(values, folded(cells[index][:100])):
                    found[place].append(title.text)
    return dict(found)


def report(table: Table, site: Site, signs: list[list[str]]) -> None:
    """Count the rows that were left out, given the titles that shut each one in."""
    table.sifted_by = list(dict.fromkeys(title for row in signs for title in row))
    what = (
        f"cameras on other storeys than level {site.storey!s:.40} were left out"
        if site.is_indoors
        else "indoor or underground cameras were left out of this outdoor site"
    )
    flags = joined(" ", (option(title, IGNORE) for title in table.sifted_by))
    table.doubt("indoors", Message(f"{what}: {len(signs):,}. To keep them, give ", flags))
