"""What the user said things mean: --obstacle kind=building, --ground area.geojson, --water blue."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from fnmatch import fnmatchcase
from typing import Any

from ..errors import InputError
from ..messages import Mention, joined
from . import levels
from .options import MEANINGS, Reading
from .source import base_name
from .text import folded, is_blank


class Selectors:
    def __init__(self, reading: Reading, files: Mapping[str, str]) -> None:
        """`files` gives each file's name, and the name of the zip that it came in or its own."""
        self.given = [(meaning, text) for meaning in MEANINGS for text in getattr(reading, meaning)]
        self.used: set[str] = set()
        self.offered: list[Mapping[str, Any]] = []
        self.files = list(files)
        self._by_file: dict[str, list[tuple[str, str]]] = defaultdict(list)
        self._by_word: dict[str, list[tuple[str, str]]] = defaultdict(list)
        self._by_property = []
        for meaning, text in self.given:
            named = [file for file, origin in files.items() if text in (file, origin)] or [
                file
                for file, origin in files.items()
                if folded(base_name(text)) in (folded(base_name(file)), folded(base_name(origin)))
            ]
            if folded(text) in ("extent", "rest"):
                self._by_word[folded(text)].append((meaning, text))
                self.used.add(text)
            elif named:
                for file in named:
                    self._by_file[file].append((meaning, text))
                self.used.add(text)
            else:
                self._by_property.append((meaning, text))

    def chosen(self, file: str, properties: Mapping[str, Any]) -> tuple[str, str] | None:
        """The meaning and the selector that gave it; a property counts before a whole file."""
        self.offered.append(properties)
        hits = [(meaning, text) for meaning, text in self._by_property if fits(text, properties)]
        self.used.update(text for _, text in hits)
        return _agreed(hits or self._by_file.get(file, []))

    def word(self, word: str) -> tuple[str, str] | None:
        """The meaning given to `extent` or `rest`."""
        return _agreed(self._by_word.get(word, []))

    def names(self, file: str) -> bool:
        return file in self._by_file

    def gives(self, *meanings: str) -> bool:
        return any(meaning in meanings for meaning, _ in self.given)

    def check_all_used(self) -> None:
        for meaning, text in self.given:
            if text not in self.used:
                there = ", ".join(examples(self.offered) + [base_name(f) for f in self.files])
                raise InputError(
                    Mention(meaning, text[:80]), f" selects nothing. There is: {there}"
                )


def examples(everything: Iterable[Mapping[str, Any]], most: int = 10) -> list[str]:
    """The commonest selectors that would fit something."""
    counts = Counter(
        f"{key}={value}"
        for properties in everything
        for key, value in properties.items()
        # One that had to be cut short would select nothing.
        if isinstance(value, str | int) and not is_blank(value) and len(f"{key}{value}") <= 90
    )
    return [text for text, _ in counts.most_common(most)]


def has(value: Any) -> bool:
    """Whether a property's value says that the feature is such a thing."""
    return not is_blank(value) and folded(value) not in ("no", "false", "0", "nan")


def fits(selector: str, properties: Mapping[str, Any]) -> bool:
    key, _, wanted = (folded(part) for part in selector.partition("="))
    if not wanted or not key:
        word = folded(selector)
        return has(properties.get(word)) or any(_is(word, *each) for each in properties.items())
    storeys = [properties.get(key), properties.get("repeat_on")]
    if key in levels.KEYS and levels.levels(wanted) & levels.levels(storeys):
        return True
    choices = {wanted, *(choice.strip() for choice in wanted.split(","))}
    return key in properties and any(_is(choice, key, properties[key]) for choice in choices)


def _is(wanted: str, key: str, value: Any) -> bool:
    word = folded(value)
    if "*" in wanted:
        return fnmatchcase(word, wanted.replace("[", "[[]"))
    # CAD programs put the name of a bound drawing before its layers: house$0$A-WALL.
    return wanted == word or (key == "layer" and wanted == re.split(r"[$|]", word)[-1])


def _agreed(hits: list[tuple[str, str]]) -> tuple[str, str] | None:
    by_meaning = dict(hits)
    if "ignore" in by_meaning:
        return "ignore", by_meaning["ignore"]
    if len(by_meaning) < 2:
        return hits[0] if hits else None
    if by_meaning.keys() <= {"ground", "target", "mount"}:
        return "ground", hits[0][1]
    rivals = (Mention(meaning, text[:60]) for meaning, text in by_meaning.items())
    raise InputError(joined(" and ", rivals), " select the same thing")
