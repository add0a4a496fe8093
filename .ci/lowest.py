"""Print, as pip's constraints, the lowest version that pyproject.toml allows of each library."""

import tomllib
from pathlib import Path

project = tomllib.loads(Path("pyproject.toml").read_text("utf-8"))["project"]
extras = project["optional-dependencies"]
for requirement in (*project["dependencies"], *extras["lab"], *extras["dask"], *extras["test"]):
    print(requirement.replace(">=", "=="))
