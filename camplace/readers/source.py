"""A file as a name and bytes. The readers open a path only through this module."""

import json
import os
import unicodedata
from collections.abc import Mapping
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

from ..errors import InputError, naming
from .limits import MAX_BYTES, within

Source = str | os.PathLike[str] | bytes


class File(NamedTuple):
    name: str
    content: bytes

    @property
    def stem(self) -> str:
        return base_name(self.name)[: -len(self.ending) or None]

    @property
    def ending(self) -> str:
        name = base_name(self.name).lower()
        return ".aux.xml" if name.endswith(".aux.xml") else PurePosixPath(name).suffix


class OnDisk(File):
    """A file of the user's own that may be too large to read. Its content is only its start."""

    @property
    def path(self) -> Path:
        return Path(self.name).expanduser().absolute()

    def start(self, size: int) -> bytes:
        return open_file(self.name, size=size).content


def on_disk(path: str) -> OnDisk:
    return OnDisk(path, open_file(path, size=1000).content)


def open_file(source: Source, what: str = "the file", size: int = MAX_BYTES + 1) -> File:
    """The file at a path, up to `size` bytes of it; or bytes under the name `what`."""
    if isinstance(source, bytes | bytearray):
        file = File(what, bytes(source))
    elif isinstance(source, str | os.PathLike):
        try:
            with Path(source).expanduser().open("rb") as stream:
                file = File(encodable(os.fspath(source)), stream.read(size))
        except (OSError, ValueError, RuntimeError) as error:
            reason = getattr(error, "strerror", None) or error
            raise InputError(f"cannot read {os.fspath(source)!r:.200}: {reason}") from None
    else:
        raise InputError(f"{what} must be a path or bytes, not {source!r:.60}")
    with naming(base_name(file.name)):
        within(len(file.content), MAX_BYTES, "bytes")
        if not file.content:
            raise InputError("the file is empty")
    return file


def as_json(document: Mapping[str, Any]) -> bytes:
    """A dict as a file would hold it, so that the same checks and limits apply."""
    try:
        return json.dumps(dict(document), default=lambda value: value.tolist()).encode()
    except (AttributeError, TypeError, ValueError, RecursionError) as error:
        raise InputError(f"the dict is not JSON: {error!s:.100}") from None


def base_name(path: str) -> str:
    """The last part of a path from any system; macOS spells Korean names in loose letters."""
    return unicodedata.normalize("NFC", encodable(path).replace("\\", "/").rpartition("/")[2])


def encodable(text: str) -> str:
    """Text without lone surrogates, which no file or terminal can take."""
    return text.encode(errors="replace").decode()
