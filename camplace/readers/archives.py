"""Zip files, KMZ among them. They are unpacked in memory, and only up to a limit."""

import io
import zipfile
from collections.abc import Collection

from ..errors import InputError
from .limits import MAX_BYTES, MAX_MEMBERS, within
from .source import File, OnDisk, base_name


def is_zip(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def unpack(file: File, endings: Collection[str], room: int) -> list[File]:
    """The members with these endings, named archive/member, if they fit in `room` bytes."""
    members = []
    try:
        with _opened(file) as archive:
            within(len(archive.infolist()), MAX_MEMBERS, "files in a zip")
            for entry in archive.infolist():
                member = File(f"{file.name}/{entry.filename}", b"")
                # macOS adds a hidden twin of every file.
                if member.ending not in endings or member.stem.startswith("._"):
                    continue
                if entry.flag_bits & 1:
                    raise InputError("the zip needs a password; unpack it first")
                # Python unpacks the other methods in one piece, whatever size they claim.
                if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    raise InputError("the zip uses an unusual compression; unpack it first")
                room -= entry.file_size
                within(MAX_BYTES - room, MAX_BYTES, "bytes once unpacked")
                with archive.open(entry) as stream:
                    members.append(member._replace(content=stream.read(entry.file_size)))
    except InputError:
        raise
    except Exception as error:  # zipfile and zlib raise all kinds of errors on a damaged file
        raise InputError(f"the zip is damaged ({error!s:.80})") from None
    return members


def names(file: File) -> list[str]:
    """All files of a zip that has been unpacked, as `unpack` names them, but for hidden ones."""
    with _opened(file) as archive:
        inside = [name for name in archive.namelist() if base_name(name)[:1] not in ("", ".")]
    return [f"{file.name}/{name}" for name in inside]


def _opened(file: File) -> zipfile.ZipFile:
    return zipfile.ZipFile(file.path if isinstance(file, OnDisk) else io.BytesIO(file.content))


def pack(contents: dict[str, bytes]) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in contents.items():
            archive.writestr(name, content)
    return packed.getvalue()
