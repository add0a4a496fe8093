"""Errors and notes that speak of settings, which each front end names in its own way."""

from __future__ import annotations

import shlex
from collections.abc import Callable, Iterable
from typing import NamedTuple


class Mention(NamedTuple):
    """A setting that a message speaks of, with the value that it suggests, if any."""

    setting: str  # by its keyword
    value: str = ""  # as it is typed
    lead: str = ""  # words before it that a page may have to change, such as "give"
    others: tuple[str, ...] = ()  # settings that would do as well

    @property
    def flags(self) -> list[str]:
        return [f"--{name.replace('_', '-')}" for name in (self.setting, *self.others)]


def as_flag(mention: Mention) -> str:
    """Such as "give --crs lonlat", quoted for a shell."""
    *first, last = mention.flags
    flags = f"{', '.join(first)} or {last}" if first else last
    value = mention.value and shlex.quote(mention.value)
    if "=" in value and not set(value) & set('"$`\\!'):
        mark = '"' if mention.setting == "column" else "'"  # as the manual writes them
        value = f"{mark}{mention.value}{mark}"
    return " ".join(filter(None, [mention.lead, flags, value]))


def as_keyword(mention: Mention) -> str:
    """Such as "crs='lonlat'"."""
    if mention.setting == "column":
        title, _, name = (mention.value or "TITLE=NAME").rpartition("=")
        return f"columns={ {title: name} }"
    value = repr(mention.value) if mention.value else "..."
    return ", ".join(f"{name}={value}" for name in (mention.setting, *mention.others))


class Message(str):
    """Text and mentions, in a row. As a string it names the command's flags.

    Text is never searched, so it may quote anything of a user's. Put one message in another as a
    part: an f-string would keep only its flags. A hint says only what else the user could do.
    """

    parts: tuple[str | Mention, ...]
    is_hint: bool
    is_warning: bool = False

    def __new__(cls, *parts: str | Mention, is_hint: bool = False) -> Message:
        flat: list[str | Mention] = []
        for part in parts:
            flat += part.parts if isinstance(part, Message) else [part]
        self = super().__new__(cls, _worded(flat, as_flag))
        self.parts, self.is_hint = tuple(flat), is_hint
        return self

    @property
    def mentions(self) -> list[Mention]:
        return [part for part in self.parts if isinstance(part, Mention)]

    def worded(self, name: Callable[[Mention], str]) -> str:
        """The text, with each setting as `name` calls it."""
        return _worded(self.parts, name)


def joined(separator: str, items: Iterable[str | Mention]) -> Message:
    """As `str.join`, but the mentions are kept."""
    return Message(*[part for item in items for part in (separator, item)][1:])


def is_hint(note: str) -> bool:
    return isinstance(note, Message) and note.is_hint


def warning(*parts: str | Mention) -> Message:
    """A note that the site is probably not what the user meant, which front ends set apart."""
    message = Message("Warning: ", *parts)
    message.is_warning = True
    return message


def is_warning(note: str) -> bool:
    return isinstance(note, Message) and note.is_warning


def _worded(parts: Iterable[str | Mention], name: Callable[[Mention], str]) -> str:
    return "".join(name(part) if isinstance(part, Mention) else part for part in parts)
