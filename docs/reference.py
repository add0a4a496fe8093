"""Write docs/api.md from the docstrings: `python docs/reference.py`.

PUBLIC decides what is public. A name that is added here must keep working in every later version.
"""

import ast
import inspect
import re
import textwrap
from collections.abc import Iterator
from dataclasses import is_dataclass
from functools import reduce
from importlib import import_module
from pathlib import Path
from typing import Any

from camplace import InputError, Plan
from camplace.result import Result
from camplace.settings import Settings

PAGE = Path(__file__).with_name("api.md")
PUBLIC = {
    "camplace": """solve evaluate cover load_site load_plan load_catalogue sweep dashboard
        Plan Plan.summary Plan.save Plan.plot Plan.to_dict Plan.cost Plan.gap Plan.area_coverage
        Plan.footprints Site Site.save Site.to_geojson Site.target Site.mount Feature CameraType
        Camera Answer InputError UnreachableError""",
    "camplace.paper": """two_phase direct bip climb footprint Grid Grid.candidates Grid.camera
        Grid.visibility Options Result Move""",
    "camplace.pictures": """still interactive plan_scene site_scene stage_scenes blind_scene
        side_scene plan_map site_map stage_maps blind_map side_view camera_view
        notebook_bundle""",
    "camplace.pictures.diagram": "camera_diagram matrix_picture",
    "camplace.readers": "read_site",
    "camplace.writers.schedule": "schedule",
    "camplace.summary": "status_words percent amount",
    "camplace.footprint": "has_footprint trapezoid",
    "camplace.settings": "Settings Settings.to_dict",
    "camplace.search.set_cover": "Cover",
    "camplace.problem": """Problem Problem.cameras Problem.snap Problem.step Problem.tally
        Problem.coverage Problem.instance""",
    "camplace.methods.bip_model": "build",
    "camplace.experiments.store": "Store Store.plan",
    "camplace.experiments.lab": "Lab",
    "camplace.experiments.shipped": "open_lab origin",
    "camplace.experiments.notebook": "explore say agrees table source camera_views replay",
    "camplace.experiments.exercises": """highest_mount poses_with_narrow_lens coverage_function
        rival_plan same fix_model forbidden_position larger_steps tight_model""",
    "camplace.experiments.reproduction": """compare shifted table caption claims findings
        other_assumptions assumptions_table movement four_plans shifts_chart published_chart
        assumptions_chart""",
    "camplace.experiments.paper": "trials trials_by_rate finest figures short_name",
    "camplace.experiments.table3": "table caption",
    "camplace.experiments.verdicts": "table by_rate verdict rules movement",
    "camplace.experiments.views": "site_and_grids four_plans finest_plan story answer",
    "camplace.experiments.grids": "resolution true_area balance balance_in_words",
    "camplace.experiments.phase_two": "race equal_trials starts summary against in_words",
    "camplace.experiments.charts": "climb anytime rates resolution balance seeds",
}
HEAD = """# API reference

Every name on this page is public, and keeps working in later versions. Anything else is there to
be read, and may change. [The Python interface](python.md) has examples.

`make docs` writes this page from the docstrings; the list of names is in `docs/reference.py`.
"""


def page() -> str:
    return "\n".join([HEAD, *(part for module in PUBLIC for part in _section(module))])


def _section(name: str) -> Iterator[str]:
    module = import_module(name)
    yield f"## `{name}`\n\n{str(inspect.getdoc(module)).splitlines()[0]}\n"
    for path in PUBLIC[name].split():
        thing: Any = reduce(getattr, path.split("."), module)
        if not (words := inspect.getdoc(thing)) or words.startswith(f"{path}("):
            raise ValueError(f"{name}.{path} is public, so it needs a docstring")
        yield f"### `{path}`\n\n{_signature(path, thing)}{words}\n"


def _signature(path: str, thing: Any) -> str:
    """As the source has it: a function's parameters, or the fields of a class of data."""
    if not callable(thing) or thing in (InputError, Settings):  # the command's page has the flags
        return ""
    if is_dataclass(thing) or hasattr(thing, "_fields"):
        source = inspect.getsource(Result if thing is Plan else thing)
        fields = re.findall(r"(?m)^    (?!measured)[a-z_]+: .*", source)
        lines = [f"class {path}:", *fields]
    else:
        source = inspect.getsource(vars(thing).get("__init__", thing))
        node: Any = ast.parse(textwrap.dedent(source)).body[0]
        node.args.args = [each for each in node.args.args if each.arg != "self"]
        result = f" -> {ast.unparse(node.returns)}".removesuffix(" -> None")
        lines = [f"{path}("]
        for piece in re.split(r"(?<=, )(?=\**\w*[:,] )", f"{ast.unparse(node.args)}){result}"):
            if len(lines[-1] + piece) > 88:
                lines.append("    ")
            lines[-1] += piece.replace("=", " = ")
    return "\n".join(["```py", *map(str.rstrip, lines), "```\n\n"])


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
