"""Ways to show things in a notebook, so that its own cells can stay short."""

import inspect
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from importlib import util
from typing import Any

import pandas as pd
import shapely

from ..camera import Camera
from ..footprint import has_footprint, outline
from ..pictures import plan_scene, side_scene, still
from ..pictures.layers import Scene, arrows, layers_of
from ..pictures.stills import Still
from ..plan import Plan
from ..solving import evaluate
from ..support.progress import notebook_kernel
from .tables import markdown

Slider = tuple[float, float, float, float]  # least, most, step, and the value to begin with
Drawn = Scene | list[Scene] | Still


@dataclass(frozen=True, repr=False)
class Words:
    """Markdown as a cell's output: prose whose figures come from the results."""

    text: str

    def _repr_markdown_(self) -> str:
        return self.text

    def __repr__(self) -> str:
        return self.text


WAITING = Words("*Not answered yet.* Put your answer in place of `None`, and run this cell again.")


@dataclass(frozen=True)
class Stills:
    """Pictures one below the other, each in its own shape."""

    pictures: list[Still]

    def _ipython_display_(self) -> None:
        sys.modules["IPython.display"].display(*self.pictures)


def say(*paragraphs: str) -> Words:
    """Markdown as a cell's output."""
    return Words("\n\n".join(paragraphs))


def agrees(claims: Mapping[str, Any]) -> Words:
    """Say whether a run bears out the text beside it, given each claim and whether it holds."""
    untrue = [f"- {words}" for words, holds in claims.items() if not holds]
    if not untrue:
        return Words("✔ This run agrees with the text.")
    return say(
        "✘ **This run differs from the text**, which was written for the notebook's first values "
        "and stored runs. What it says here is not true of this run:",
        "\n".join(untrue),
    )


def check(answer: Any, tests: Mapping[str, Callable[[Any], Any]]) -> Words:
    """Mark an exercise. Each test is a function of the answer, under the hint for when it fails.

    An answer of None is one that is still to be given.
    """
    if answer is None:
        return WAITING
    for hint, passes in tests.items():
        try:
            if not passes(answer):
                return Words(f"✘ **Not yet.** {hint}")
        except Exception as error:  # a wrong answer may be of any type
            return say(f"✘ **Not yet.** {hint}", f"`{type(error).__name__}: {error}`")
    return Words("✔ **Right.**")


def source(*functions: Callable[..., Any]) -> Words:
    """The library's own code, as it is installed."""
    return Words("```python\n" + "\n\n".join(map(inspect.getsource, functions)) + "```")


def table(rows: pd.DataFrame) -> Words:
    """A pandas table of text as Markdown, in which no cell is cut short."""
    return Words(markdown(rows))


def explore(draw: Callable[..., Drawn], **sliders: Slider) -> Any:
    """What `draw` returns, with a slider (least, most, step, first value) for each argument.

    `draw` returns a scene, a list of scenes, or a still. When a program runs the notebook there is
    nobody to move the sliders, so the result is then a still of their first values.
    """
    kernel, first = notebook_kernel(), {name: slider[3] for name, slider in sliders.items()}
    # JupyterLab offers the kernel a keyboard, and nbconvert does not.
    if kernel is None or not kernel.get_parent().get("content", {}).get("allow_stdin"):
        return Stills(_stills(draw(**first)))
    if util.find_spec("ipywidgets") is None:
        print("For sliders, install ipywidgets. This is the picture for their first values.")
        return Stills(_stills(draw(**first)))
    from .sliders import Explorer

    return Explorer(lambda **values: _stills(draw(**values)), sliders)


def camera_views(camera: Camera) -> list[Scene]:
    """A camera from the side, and its footprint from above."""
    reach, shape = 1.4 * camera.range, outline(camera)
    aim = shapely.linestrings(arrows([camera], reach / 7)) if camera.hfov < 360 else []
    layers = [
        *layers_of("footprint", [shape], "Footprint", "2"),
        *layers_of("direction", aim),
        *layers_of("camera", [shapely.Point(camera.x, camera.y)], "Camera"),
    ]
    words = f"{shape.area:,.0f} m² of ground" if has_footprint(camera) else "No footprint"
    frame = (camera.x - reach, camera.y - reach, camera.x + reach, camera.y + reach)
    above = Scene(
        frame,
        layers,
        f"From above, at a pan of {camera.pan:g}°",
        words,
        axes=("East (m)", "North (m)"),
    )
    return [side_scene(camera), above]


def replay(plan: Plan, move: int) -> Scene:
    """A two-phase plan as it stood after so many moves of the climb."""
    cameras, made = plan.cameras_after(move), plan.moves[:move]
    title = (
        f"Move {len(made)} (camera {made[-1].index + 1}, {made[-1].variable})" if made else "Start"
    )
    return plan_scene(evaluate(plan.site, cameras, grid=plan.grid.cells), title)


def _stills(drawn: Drawn) -> list[Still]:
    if isinstance(drawn, Still):
        return [drawn]
    scenes = drawn if isinstance(drawn, list) else [drawn]
    return [still(scene, 5.4 if scene.aspect > 2 else 4.4) for scene in scenes]
