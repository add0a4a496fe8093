"""One point's view over 1 km of Bilbao, beside GRASS and GDAL: python -m benchmarks.viewsheds

CAMPLACE_GIS names a conda environment that has the packages `grass` and `gdal`.
"""

import json
import os
import subprocess
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import rasterio
import shapely
from numpy.typing import NDArray

from camplace import Elevations, Feature, Site, Terrain
from camplace.sight.viewshed_kernels import keep_in_sight, new_horizon

from .reference import FOLDER
from .results import markdown

GROUND = FOLDER / "terrain" / "bilbao-ground.tif"
HEIGHT, TARGET_HEIGHT, REACH = 7.0, 1.6, 1000.0
PIXELS = [(row, column) for row in (240, 340, 440) for column in (240, 340, 440)]  # of the eyes
REPEATS = 9  # of which the quickest counts

GDAL = """
import json, sys, time
from osgeo import gdal
gdal.UseExceptions()
path, x, y, height, level, reach, repeats = json.loads(sys.argv[1])
raster, times = gdal.Translate("", path, format="MEM"), []
for _ in range(repeats):
    start = time.perf_counter()
    gdal.ViewshedGenerate(
        raster.GetRasterBand(1), "MEM", "", [], x, y, height, level, 1, 0, 0, 0, 0, gdal.GVM_Edge,
        reach,
    )
    times.append(time.perf_counter() - start)
print(min(times))
"""
GRASS = """
import json, sys, time
import grass.script as gs
path, x, y, height, level, reach, out = json.loads(sys.argv[1])
gs.run_command("r.in.gdal", input=path, output="ground", quiet=True)
gs.run_command("g.region", raster="ground")
gs.mapcalc("exact = double(ground)", quiet=True)
start = time.perf_counter()
gs.run_command(
    "r.viewshed", flags="b", input="exact", output="seen", coordinates=(x, y), quiet=True,
    observer_elevation=height, target_elevation=level, max_distance=reach,
)
print(time.perf_counter() - start)
gs.run_command("r.out.bin", input="seen", output=out, bytes=1, quiet=True)
"""


def peer(*command: object) -> float:
    """Run a peer's script, which prints its seconds."""
    prefix = Path(os.environ["CAMPLACE_GIS"])
    paths = {"PATH": f"{prefix}/bin:{os.environ['PATH']}", "PROJ_DATA": f"{prefix}/share/proj"}
    words = [each if isinstance(each, str) else json.dumps(each) for each in command]
    done = subprocess.run(words, env=os.environ | paths, capture_output=True, text=True, check=True)
    return float(done.stdout.split()[-1])


def ours(site: Site, points: NDArray, eye: NDArray, near: NDArray, cores: int) -> tuple:
    """The seconds, and which points show. With two cores, one looks north and one south."""
    horizons, times = [new_horizon(site.relief, REACH) for _ in range(cores)], []
    asked = site.relief, *eye.tolist(), HEIGHT, np.array([TARGET_HEIGHT]), REACH, points
    shares = np.split(near, [np.count_nonzero(points[near, 1] > eye[1] + 0.01)] * (cores - 1))

    def look(core: int) -> None:
        which = shares[core].copy()
        seen[which[: keep_in_sight(*asked, which, horizons[core])]] = True

    with ThreadPoolExecutor(cores) as pool:
        for _ in range(REPEATS):
            start, seen = time.perf_counter(), np.zeros(len(points), bool)
            list(pool.map(look, range(cores)))
            times.append(time.perf_counter() - start)
    return min(times), seen


def measure(site: Site, centres: NDArray, eye: NDArray) -> list[float]:
    near = np.flatnonzero(np.hypot(*(centres - eye).T) <= REACH).astype(np.int32)
    view = [str(GROUND), *eye, HEIGHT, TARGET_HEIGHT, REACH]
    with tempfile.TemporaryDirectory() as folder:
        session = "grass", "--tmp-project", str(GROUND), "--exec"
        grass = peer(*session, "python", "-c", GRASS, [*view, out := f"{folder}/seen"])
        theirs = np.fromfile(out, np.uint8) == 1
    gdal = peer("python", "-c", GDAL, [*view, REPEATS])
    points = np.c_[centres, site.elevation(centres)]
    (one, _), (two, seen) = (ours(site, points, eye, near, cores) for cores in (1, 2))
    agreement = 100 * (seen == theirs)[near].mean()
    return [1000 * two, 1000 * one, 1000 * gdal, 1000 * grass, gdal / two, grass / two, agreement]


if __name__ == "__main__":
    with rasterio.open(GROUND) as file:
        ground, extent = Elevations(file.read(1), file.transform), shapely.box(*file.bounds)
    site, centres = (
        Site((Feature(extent, "ground"),), extent.bounds, terrain=Terrain(ground)),
        ground.centres(),
    )
    rows = np.array([measure(site, centres.reshape(-1, 2), centres[each]) for each in PIXELS])
    names = ["Ours, ms", "Ours on one core, ms", "GDAL, ms", "GRASS, ms", "GDAL ÷ ours"]
    names += ["GRASS ÷ ours", "Cells as in GRASS, %"]
    figures = np.percentile(rows, [50, 0, 100], axis=0).T
    cells = [[name, *(f"{x:.2f}" for x in row)] for name, row in zip(names, figures, strict=True)]
    print(markdown(["", "Median", "Least", "Most"], cells))
