"""Write the API reference and its appendix from the docstrings: `python docs/reference.py`.

PUBLIC decides what is public. A name that is added there must keep working in every later version.
So must those of APPENDIX, which takes no more.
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

from camplace import InputError, Model, Plan
from camplace.experiments import MOVED
from camplace.result import Placement
from camplace.settings import Settings

PAGE = Path(__file__).with_name("api.md")
APPENDIX_PAGE = PAGE.with_name("api-appendix.md")
PUBLIC = {
    "camplace": """solve evaluate cover load_site load_plan load_catalogue sweep dashboard
        compare suite tuned Comparison Comparison.convergence Comparison.profile Comparison.save
        formulate Model Model.within Model.seeing Model.solve
        Plan Plan.summary Plan.save Plan.plot Plan.to_dict Plan.cost Plan.gap Plan.area_coverage
        Plan.footprints Site Site.save Site.to_geojson Site.target Site.mount Site.elevation
        Terrain Elevations Feature CameraType Camera Answer InputError UnreachableError""",
    "camplace.paper": """two_phase direct bip climb nearest step footprint Grid Grid.candidates
        Grid.camera Grid.sees Grid.visibility Grid.score Options Result Move""",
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
    "camplace.experiments.notebook": "explore say agrees check table source camera_views replay",
    "camplace.experiments.reproduction": """compare shifted table caption claims findings
        other_assumptions assumptions_table movement site_and_grids four_plans shifts_chart
        published_chart assumptions_chart trails climb_chart true_optimum finer_grids
        optimum_note""",
}
APPENDIX = {
    "camplace.experiments.appendix.exercises": """highest_mount poses_with_narrow_lens
        coverage_function rival_plan same fix_model forbidden_position larger_steps tight_model""",
    "camplace.experiments.appendix.trials": "trials trials_by_rate finest figures short_name",
    "camplace.experiments.appendix.long_table": "table caption",
    "camplace.experiments.appendix.verdicts": "table by_rate verdict rules movement",
    "camplace.experiments.appendix.views": "site_and_grids four_plans finest_plan story answer",
    "camplace.experiments.appendix.grids": "resolution true_area balance balance_in_words",
    "camplace.experiments.appendix.phase_two": "race equal_trials starts summary against in_words",
    "camplace.experiments.appendix.charts": "climb anytime rates resolution balance seeds",
}
HEAD = """# API reference

Every name on this page is public, and keeps working in later versions. So do the helpers of single
notebooks, in [the appendix](api-appendix.md). Anything else is there to be read, and may change.
[The Python interface](python.md) has examples.

`make docs` writes this page from the docstrings; the list of names is in `docs/reference.py`.
"""
APPENDIX_HEAD = """# Appendix: helpers of single notebooks

Each of these serves one notebook or one study. They keep working in later versions, but for work of
your own, start from the [API reference](api.md). No more are added:
see [writing a notebook](experiments.md#writing-a-notebook).

`make docs` writes this page from the docstrings; the list of names is in `docs/reference.py`.
"""


def page() -> str:
    return "\n".join([HEAD, *_sections(PUBLIC)])


def appendix() -> str:
    return "\n".join([APPENDIX_HEAD, *_sections(APPENDIX)])


def _sections(names: dict[str, str]) -> Iterator[str]:
    released = {import_module(path): path for path in MOVED}
    for name, paths in names.items():
        module = import_module(name)
        yield f"## `{name}`\n\n{str(inspect.getdoc(module)).splitlines()[0]}\n"
        if module in released:
            yield f"It can also be imported as `{released[module]}`.\n"
        for path in paths.split():
            thing: Any = reduce(getattr, path.split("."), module)
            if not (words := inspect.getdoc(thing)) or words.startswith(f"{path}("):
                raise ValueError(f"{name}.{path} is public, so it needs a docstring")
            yield f"### `{path}`\n\n{_signature(path, thing)}{words}\n"


def _signature(path: str, thing: Any) -> str:
    """As the source has it: a function's parameters, or the fields of a class of data."""
    if not callable(thing) or thing in (InputError, Model, Settings):  # made elsewhere, or by flags
        return ""
    if is_dataclass(thing) or hasattr(thing, "_fields"):
        source = inspect.getsource(Placement if thing is Plan else thing)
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
    APPENDIX_PAGE.write_text(appendix(), "utf-8")
