"""Notes in files: their text under "notes", and what a message holds besides under "advice".

Files of earlier releases have the text alone. This is the only place that looks into it.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

from ..errors import flag
from ..messages import Mention, Message, joined

_RELEASED_HINTS = ("Indoors, give the", "--ground, --target, --mount,", "--preview shows what")
_RELEASED_PHRASES = (
    Message("(", Mention("crs"), " changes that)"),
    Message("(", Mention("encoding"), " changes that)"),
    Message("(", Mention("shore"), " changes that)"),
    Message("(", Mention("extent"), " chooses another)"),
    Message("(", Mention("page"), " chooses another)"),
    Message("(", Mention("mount"), " names one)"),
    Message("(", Mention("obstacle_height"), " gives one)"),
    Message("(", Mention("picture_kind", "mask"), ", plan or satellite)"),
    Message("(", Mention("ground", "extent"), " adds the outside)"),
    Message(Mention("crs", "latlon"), " swaps the two coordinates"),
)
CONTINUED = "This search went on from an earlier plan."  # once the only sign of `is_continued`


def advice_in(notes: Iterable[str]) -> list[dict[str, Any]]:
    """The parts of the notes that are more than text, as JSON values."""
    return [
        {"parts": list(map(_stored_part, note.parts)), "is_hint": note.is_hint}
        | ({"is_warning": True} if note.is_warning else {})
        for note in notes
        if isinstance(note, Message) and (note.mentions or note.is_warning)
    ]


def with_advice(texts: Iterable[str], advice: Any) -> tuple[str, ...]:
    """Stored notes as the messages that they were. One that was edited since stays text."""
    messages: dict[str, str] = {message: message for message in _messages(advice)}
    return tuple(messages.get(text) or _released(text) for text in texts)


def implied_by(notes: Sequence[str]) -> dict[str, bool]:
    """The fields of a Site that only its notes gave, and still do where a file lacks the key."""
    return {
        "is_indoors": any(note.startswith("Indoors,") for note in notes),
        "is_reconstruction": any("reconstruction" in note.lower() for note in notes),
    }


def stated_facts(document: Mapping[str, Any], notes: Sequence[str]) -> dict[str, bool]:
    """Those fields, for a stored site."""
    return {key: flag(key, document.get(key, said)) for key, said in implied_by(notes).items()}


def _stored_part(part: str | Mention) -> Any:
    return part._asdict() | {"others": list(part.others)} if isinstance(part, Mention) else part


def _messages(advice: Any) -> Iterator[Message]:
    for each in advice if isinstance(advice, list) else ():
        with suppress(KeyError, TypeError):  # damage here costs no word of the note
            message = Message(*map(_read_part, each["parts"]), is_hint=each["is_hint"] is True)
            message.is_warning = each.get("is_warning") is True
            yield message


def _read_part(part: Any) -> str | Mention:
    if isinstance(part, str):
        return part
    setting, value, lead = (str(part[key]) for key in ("setting", "value", "lead"))
    return Mention(setting, value, lead, tuple(map(str, part["others"])))


def _released(text: str) -> str:
    if text.startswith(_RELEASED_HINTS):
        return Message(text, is_hint=True)
    phrase = next((each for each in _RELEASED_PHRASES if each in text), None)
    return text if phrase is None else joined(phrase, text.split(phrase))
