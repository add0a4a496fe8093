"""The maximal covering instances of Máximo, Cordeau and Nascimento (2023): real cities."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

EARTH_RADIUS = 6_378_100  # metres, as the instances' authors have it


def read_city(path: Path, radius: float) -> tuple[sparse.csr_array, NDArray[np.float64]]:
    """Which points lie within `radius` metres of each point, and the points' demands."""
    body = path.read_text("ascii").split("NODE_COORD_SECTION")[1].replace("EOF", "")
    places, demands = (np.array(part.split(), float) for part in body.split("DEMAND_SECTION"))
    latitude, longitude = np.radians(places.reshape(-1, 2)).T
    sin, cos = np.sin(latitude), np.cos(latitude)
    # Row by row, or the distances would set the run's peak memory.
    cosines = (
        sin[at] * sin + cos[at] * cos * np.cos(longitude[at] - longitude) for at in range(len(sin))
    )
    near = [EARTH_RADIUS * np.arccos(row.clip(-1, 1)) <= radius for row in cosines]
    return sparse.csr_array(np.array(near)), demands
