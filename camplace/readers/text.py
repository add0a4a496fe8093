"""Bytes to text, and text to JSON or rows, however the file was saved."""

import codecs
import csv
import io
import json
import re
import unicodedata
from itertools import islice
from typing import Any

import numpy as np

from ..errors import InputError
from ..messages import Mention, Message
from .limits import MAX_NESTING, MAX_VERTICES, within

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_STRING = re.compile(rb'"[^"]*"')
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'[]{}"'))


def decode(content: bytes, encoding: str | None = None, notes: list[str] | None = None) -> str:
    """The text of a file. A code page that had to be guessed is added to `notes`."""
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    chosen = marked or encoding or guess_encoding(content)
    if notes is not None and chosen.startswith("cp") and not encoding:
        guess = f"The text is not UTF-8, and was read as {chosen}"
        notes.append(Message(f"{guess} (", Mention("encoding"), " changes that)."))
    try:
        text = content.decode(chosen)
    except LookupError:
        raise InputError(f"unknown encoding {chosen!r:.40}") from None
    except ValueError:
        raise InputError(
            f"this is not text in {chosen:.40}; save it as UTF-8 or give its ", Mention("encoding")
        ) from None
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if "\x00" in text:
        raise InputError("it holds zero bytes, so it is not text, nor a picture of a known kind")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def guess_encoding(content: bytes) -> str:
    even, odd = content[:2000:2].count(0), content[1:2000:2].count(0)
    if max(even, odd) > min(len(content), 2000) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        content.decode()
    except UnicodeDecodeError as error:
        return _code_page(content, content.count(b"\n", 0, error.start) + 1)
    return "utf-8"


def _code_page(content: bytes, line: int) -> str:
    if _is_korean(content):
        return "cp949"
    sample = content[:1_000_000]
    as_utf8 = re.findall(r"[^\x00-\x7f]", sample.decode(errors="replace"))
    # Western words never have four accents in a row, as other alphabets seem to in cp1252.
    is_western = not re.search(rb"[\xc0-\xff]{4}", sample)
    if not is_western or as_utf8.count("\ufffd") <= len(as_utf8) / 2 > 0:
        raise InputError(
            f"line {line} is not UTF-8, and the text is not CP949 or Windows-1252; save it as "
            "UTF-8 or give its ",
            Mention("encoding"),
        )
    return "cp1252"


def _is_korean(content: bytes) -> bool:
    """Western accents seldom decode as CP949, and then as Chinese or rare syllables."""
    try:
        letters = re.findall(r"[^\x00-\x7f]", content.decode("cp949"))[:10_000]
    except UnicodeDecodeError:
        return False
    common = sum(letter.encode("cp949")[1:] >= b"\xa1" and _is_plain(letter) for letter in letters)
    return common > len(letters) / 2


def _is_plain(letter: str) -> bool:
    return "가" <= letter <= "힣" or not letter.isalpha()


def parse_json(text: str) -> Any:
    # Every position is a list, so brackets bound the work before any of it is done.
    within(text.count("[") + text.count("{"), 2 * MAX_VERTICES, "JSON lists and objects")
    unescaped = text.encode(errors="replace").replace(b"\\\\", b"").replace(b'\\"', b"")
    structure = unescaped.translate(None, _NOT_STRUCTURE).replace(b'""', b"")
    brackets = np.frombuffer(_STRING.sub(b"", structure), np.uint8)
    steps = np.isin(brackets, list(b"[{")).astype(np.int8) - np.isin(brackets, list(b"]}"))
    within(np.cumsum(steps).max(initial=0), MAX_NESTING, "levels of nesting")
    try:
        return json.loads(text, strict=False)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"not valid JSON: {error.msg.removesuffix(' at')} at {place}") from None
    except ValueError:
        raise InputError("not valid JSON: a number has thousands of digits") from None


def folded(value: Any) -> str:
    """A name or a value in the form in which they are compared."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return unicodedata.normalize("NFKC", str(value)).strip().casefold()


def is_blank(value: Any) -> bool:
    """Whether a value is one of the ways in which tables and GIS programs say "nothing"."""
    if isinstance(value, str):
        return folded(value) in ("", "-", "–", "—", "null", "none", "na", "n/a", "#n/a")
    return value is None


def split_rows(text: str, limit: int) -> tuple[list[tuple[int, list[str]]], str]:
    """Each row with its line number, and the delimiter."""
    stated = re.match(r'"?sep=(.)"?[^\n]*\n', text, re.IGNORECASE)
    delimiter = stated[1] if stated and stated[1] in ",;\t|" else _delimiter(text)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [
            (reader.line_num, [cell.replace("\xa0", " ").strip() for cell in row])
            for row in islice(reader, limit + 1)
        ]
    except csv.Error as error:
        raise InputError(f"line {reader.line_num} is not CSV: {error}") from None
    within(len(rows), limit, "rows")
    return rows[bool(stated) :], delimiter


def _delimiter(text: str) -> str:
    """The mark that most lines hold; a comma loses ties, as it may mark decimals."""
    unquoted = re.sub(r'"[^"]*"', "", text[:200_000])
    lines = unquoted.split("\n")[:100]
    holding = {mark: sum(mark in line for line in lines) for mark in "\t;|,"}
    return max(holding, key=holding.__getitem__) if any(holding.values()) else ","
