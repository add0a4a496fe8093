"""The KML files of one archive, joined where they link to each other."""

import posixpath
from urllib.parse import unquote
from xml.etree import ElementTree

from ...errors import naming
from ..limits import MAX_NESTING, within
from ..source import File, base_name
from .kml import parsed


def joined_kml(members: list[File], encoding: str | None) -> list[File]:
    """The members, with each linked KML as a folder of the one that links to it, and only once."""
    kml = [each for each in members if each.ending == ".kml"]
    if len(kml) < 2 or not any(b"NetworkLink" in each.content for each in kml):
        return members
    waiting = {_key(each.name): each for each in kml}

    def tree(file: File, depth: int) -> ElementTree.Element:
        with naming(base_name(file.name)):
            root = parsed(file.content, encoding, [])
        follow(root, posixpath.dirname(_key(file.name)), depth)
        return root

    def follow(element: ElementTree.Element, folder: str, depth: int) -> None:
        within(depth, MAX_NESTING, "levels of nesting")
        for child in element:
            follow(child, folder, depth + 1)
        if element.tag.rpartition("}")[2] != "NetworkLink":
            return
        href = unquote(element.findtext("{*}*/{*}href", "").strip().partition("#")[0])
        if file := waiting.pop(_key(f"{folder}/{href}"), None):
            inner = tree(file, depth + 1)
            document = inner.find("{*}Document")
            is_named = element.find("{*}name") is not None
            element.tag = "Folder"
            for child in inner if document is None else document:
                if not (is_named and child.tag.rpartition("}")[2] == "name"):
                    element.append(child)

    kept = [each for each in members if each not in kml]
    # Those that link come first, so that what they link to is not also read alone.
    for file in sorted(kml, key=lambda f: (f.stem != "doc", b"NetworkLink" not in f.content)):
        if waiting.pop(_key(file.name), None):
            before = len(waiting)
            root = tree(file, 0)
            is_joined = len(waiting) < before
            kept.append(file._replace(content=ElementTree.tostring(root)) if is_joined else file)
    return kept


def _key(name: str) -> str:
    return posixpath.normpath(name.replace("\\", "/")).casefold()
