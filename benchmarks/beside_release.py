"""The search's rows, each beside the last release: python -m benchmarks.beside_release [SITE …]

The two take turns on each row and seed, so both meet the same load on the machine.
"""

import json
import os
import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterator

import camplace

from . import covers, reference, sites, solves
from .__main__ import release_environment, save_site
from .results import markdown, spread
from .schedule import CITIES, PARTS, WALL_ROWS, Budget, Run

PEER = "1f4db53"
MOST_SECONDS = 10  # of a run
QUALITY = ("waterfront", "generated", "proofs", "area", "scale", "setcover", "maxcover")


def rows() -> Iterator[Run]:
    for run in (run for part in QUALITY for run in PARTS[part](Budget())):
        if run.method in ("search", "exact", "cover") and run.variant != "first":
            yield run if run.method == "exact" else run._replace(limit=min(run.limit, MOST_SECONDS))
    for site in (*WALL_ROWS, "university"):
        for seconds, seed in ((3, 0), (3, 1), (3, 2), (MOST_SECONDS, 0), (MOST_SECONDS, 1)):
            yield Run(site, 0, "search", "", seconds, seed)


def measure(run: Run) -> dict:
    if run.method == "cover":
        return (covers.most_demand if run.site in CITIES else covers.least_cost)(run)
    site, settings = sites.load(run)
    settings |= {"method": run.method, "area": run.variant == "area", "seed": run.seed}
    return solves.describe(camplace.solve(site, time_limit=run.limit, **settings))


def main(wanted: list[str]) -> None:
    if (released := release_environment(PEER)) is None:
        sys.exit(f"git does not have the release, commit {PEER}")
    command, pipe = [sys.executable, "-P", "-m", __spec__.name, "--serve"], subprocess.PIPE
    servers = [
        subprocess.Popen(command, env=env, stdin=pipe, stdout=pipe, text=True, bufsize=1)
        for env in (os.environ | {"PYTHONPATH": str(reference.ROOT)}, released)
    ]
    found: dict[tuple[str, float], list[list[dict]]] = defaultdict(lambda: [[], []])
    for run in rows():
        if reference.is_missing(run.site) or (wanted and run.names.isdisjoint(wanted)):
            continue
        save_site(run.site)
        name = f"{run.site} {run.grid or ''} {run.variant * (run.site in CITIES)}".strip()
        name += {"area": ", true area"}.get(run.variant, "") + ", exact" * (run.method == "exact")
        for server, figures in zip(servers, found[" ".join(name.split()), run.limit], strict=True):
            assert server.stdin and server.stdout
            print(json.dumps(run), file=server.stdin)
            figures.append(json.loads(server.stdout.readline()))
            print(
                run,
                {key: figures[-1].get(key) for key in ("cost", "demand", "bound")},
                file=sys.stderr,
            )

    def cells(side: list[dict]) -> list[str]:
        values = (each.get("demand", each["cost"]) if each["met"] else None for each in side)
        return [spread(values), spread(each["bound"] for each in side).replace("none", "")]

    header = ["Row", "Limit s", "**Now**", "Its bound", f"Release {PEER}", "Its bound"]
    lines = [(name, f"{limit:g}", *cells(a), *cells(b)) for (name, limit), (a, b) in found.items()]
    print(markdown(header, lines))


if __name__ == "__main__":
    if sys.argv[1:] == ["--serve"]:
        for line in sys.stdin:
            print(json.dumps(measure(Run(*json.loads(line))), default=float), flush=True)
    else:
        main(sys.argv[1:])
