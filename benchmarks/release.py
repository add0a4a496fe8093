"""A release as a peer: its source is taken from git, and run with today's libraries."""

import io
import os
import shutil
import subprocess
import tarfile
import tempfile
from pathlib import Path

from .reference import ROOT

RELEASE = "42eaf76"
FOLDER = ROOT / "out" / f"release-{RELEASE}"
# The benchmark's own modules import it, and no release has it. It only makes instances.
INSTANCES = Path("camplace/experiments/comparing/academic.py")


def environment(commit: str = RELEASE) -> dict[str, str] | None:
    """Variables under which `python -P` imports the release; None if git does not have it."""
    folder = FOLDER.with_name(f"release-{commit}")
    if not folder.is_dir():
        command = ["git", "archive", commit, "camplace", "apps", "data"]
        try:
            archive = subprocess.run(command, cwd=ROOT, capture_output=True, check=True).stdout
        except (OSError, subprocess.CalledProcessError):
            return None
        folder.parent.mkdir(exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
            with tarfile.open(fileobj=io.BytesIO(archive)) as files:
                files.extractall(Path(scratch, "source"), filter="data")
            for name in ("apps", "data"):  # as they are installed
                Path(scratch, "source", name).rename(Path(scratch, "source", "camplace", name))
            Path(scratch, "source").rename(folder)
    (folder / INSTANCES).parent.mkdir(exist_ok=True)
    shutil.copyfile(ROOT / INSTANCES, folder / INSTANCES)
    return os.environ | {"PYTHONPATH": str(folder)}


def site_file(name: str) -> Path:
    """A site as the release saved it, so that a change to the readers changes no comparison."""
    return FOLDER / "sites" / f"{name}.geojson"
