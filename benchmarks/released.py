"""What the release does for the benchmark, in a process that imports it as `camplace`.

python -P -m benchmarks.released FOLDER RUN     one run of its search
python -P -m benchmarks.released SITE           save a site as the release reads it
"""

import json
import sys
import threading
from pathlib import Path

import camplace

from . import release, sites, solves
from .child import post
from .reference import reference_file
from .schedule import Run

REHEARSAL_SECONDS = 3


def search(run: Run, folder: Path) -> None:
    from camplace.clock import compiler, on_compile  # where the release has them

    compiled = threading.Event()
    with on_compile(compiled.set):
        if run.limit > REHEARSAL_SECONDS:  # a small site would not reach the same kernels
            site, settings = sites.load(run)
            camplace.solve(site, time_limit=REHEARSAL_SECONDS, **settings)
        solves.solve(run, folder, compiler.now)
    post(folder, compiled=compiled.is_set())


if __name__ == "__main__":
    if not Path(camplace.__file__).is_relative_to(release.FOLDER):
        sys.exit(f"{camplace.__file__} was imported, which is not the release")
    if len(sys.argv) == 2:
        camplace.load_site(reference_file(sys.argv[1])).save(release.site_file(sys.argv[1]))
    else:
        search(Run(*json.loads(sys.argv[2])), Path(sys.argv[1]))
