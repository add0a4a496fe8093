"""The uploaded picture under the map, and the form in which the page keeps it."""

import base64
import re
from dataclasses import asdict, dataclass, replace
from typing import Any

from camplace.errors import InputError, flag, number
from camplace.pictures.palette import Style
from camplace.readers.previews import DROPPED, MOST_JPEG_BYTES, Underlay
from camplace.site import Site

from ...maps.canvas import Map
from ...maps.drawing import Drawing

_START = "data:image/jpeg;base64,"
_JPEG = re.compile(rf"{_START}/9j/[A-Za-z0-9+/=]{{1,{MOST_JPEG_BYTES * 4 // 3}}}")


@dataclass(frozen=True)
class Picture:
    url: str  # it holds the pixels, and names no place
    bbox: tuple[float, ...]
    site_bbox: tuple[float, ...]  # by which it is not laid under another site
    has_scale: bool
    has_dropped: bool

    @classmethod
    def of(cls, underlay: Underlay, site: Site, has_scale: bool) -> "Picture":
        url = _START + base64.b64encode(underlay.jpeg).decode()
        return cls(url, underlay.bbox, site.bbox, has_scale, underlay.has_dropped)

    @classmethod
    def kept(cls, kept: Any, site: Site) -> "Picture | None":
        """What `as_kept` gave, if it is sound and this site's. It may come from the browser."""
        try:
            bbox, site_bbox = (
                tuple(number("edge", edge, -1e9, 1e9) for edge in kept[key])
                for key in ("bbox", "site_bbox")
            )
            flags = (flag(key, kept[key]) for key in ("has_scale", "has_dropped"))
            west, south, east, north = bbox
            if site_bbox == site.bbox and west < east and south < north:
                return cls(kept["url"], bbox, site_bbox, *flags) if is_jpeg(kept["url"]) else None
        except (InputError, KeyError, TypeError, ValueError):
            pass
        return None

    def as_kept(self) -> dict[str, Any]:
        return asdict(self) | {"bbox": list(self.bbox), "site_bbox": list(self.site_bbox)}

    def scaled(self, factor: float, site: Site) -> "Picture":
        bbox = tuple(factor * edge for edge in self.bbox)
        return replace(self, bbox=bbox, site_bbox=site.bbox, has_scale=True)


def is_jpeg(url: str) -> bool:
    return bool(_JPEG.fullmatch(url))


class TracingMap(Map):
    def __init__(self, name: str) -> None:
        super().__init__(name, whole=True)
        source = self.source("picture", ("url", "x", "y", "w", "h"))
        self.plot.image_url(
            "url", "x", "y", "w", "h", source=source, level="image", global_alpha=0.8
        )
        self._last: tuple[Picture, dict[str, list[Any]]] | None = None

    def prepare(self, site: Site, picture: Picture | None) -> Drawing:
        if picture is None:
            return self.artist.site(site)
        if self._last is None or self._last[0] != picture:  # or each edit would send it again
            west, south, east, north = picture.bbox
            place = {"x": [west], "y": [north], "w": [east - west], "h": [north - south]}
            self._last = picture, {"url": [picture.url], **place}
        drawing = self.artist.traced(site)
        legend = [("Ink that is not a wall", "line", Style(line=DROPPED))] * picture.has_dropped
        sources = drawing.sources | {"picture": self._last[1]}
        return replace(drawing, sources=sources, legend=drawing.legend + legend)
