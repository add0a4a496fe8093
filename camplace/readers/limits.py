"""How large an input may be. Each limit is checked before the work that it bounds."""

from ..errors import InputError
from ..messages import Message

MAX_BYTES = 100_000_000  # of all the files of a site together
MAX_FILES = 50
MAX_MEMBERS = 5000  # of a zip
MAX_LAYERS = 500  # of a GeoPackage, or folders of a KML
MAX_NESTING = 64
MAX_FEATURES = 100_000
MAX_VERTICES = 1_000_000
MAX_CROSSINGS = 20_000  # of shapes with themselves, whose repair takes far longer than reading
MAX_PIXELS = 40_000_000
MAX_TILES = 500  # of one kind of elevation raster
MAX_WINDOW = 1_000_000_000  # pixels of one such raster that lie on the site
MAX_BANDS = 16
MAX_CORNERS = 500_000  # of the outline of one role in a picture or a grid
MAX_PATCHES = 15_000  # separate pieces and holes of one role in a picture
MAX_CELLS = 4_000_000  # of a text grid
MAX_ROWS = 100_000  # of a table
NEAR = 1000.0  # metres beyond the extent, within which a camera or an obstacle still counts
MAX_SIDE = 100_000  # metres, of a site on the map


def within(count: float, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(Message("too many ", what, f": the limit is {limit:,}"))
