"""The flags that several commands share. A flag that is left out keeps the library's default."""

import functools
import inspect
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from ..settings import CAMERAS
from ..support.declarations import Setting

Command = Callable[..., None]


def option(panel: str, metavar: str, text: str, *names: str) -> Any:
    return typer.Option(
        *names, help=text, metavar=metavar or " ", rich_help_panel=panel, show_default=False
    )


def with_flags(**groups: Mapping[str, Setting]) -> Callable[[Command], Command]:
    """Give a command a flag for each setting. It gets those that were used as a dict per group."""

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def flagged(**given: Any) -> None:
            for group, settings in groups.items():
                flags = {name: given.pop(name) for name in settings}
                given[group] = {name: each for name, each in flags.items() if _is_used(each)}
            command(**given)

        signature = inspect.signature(command)
        parameters = [each for each in signature.parameters.values() if each.name not in groups]
        parameters += [_flag(*each) for settings in groups.values() for each in settings.items()]
        flagged.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
        flagged.__annotations__ = {each.name: each.annotation for each in parameters}
        return flagged

    return decorate


def _flag(name: str, setting: Setting) -> inspect.Parameter:
    words = setting.help
    if setting.default or (setting.kind is int and setting.default == 0):
        words += f" Default: {str(setting.default).removesuffix('.0')}."
    flag = "--" + name.replace("_", "-")
    flag += f"/--no-{flag[2:]}" if setting.default is True else ""
    described = option(setting.group, setting.placeholder, words, flag)
    annotation: Any = Annotated[setting.kind | None, described]
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
    )


def _is_used(value: Any) -> bool:
    return value is not None and value != []


_SITE = "A site of the paper's, such as sevit-islands, or the file or files of your own site."
_SITE += " With --terrain it may be left out."
_OUT = (
    "Write a .json, .csv, .html, .geojson, .gpkg, .kml, .dxf, .png, .svg or .pdf file. "
    "Repeat it for several."
)
_COLUMN = 'What a column of a table means, as in "IR distance=range" or "Z=ignore". Repeatable.'
Column = Annotated[list[str] | None, option(CAMERAS, "TITLE=NAME", _COLUMN)]
Sources = Annotated[
    list[str] | None, typer.Argument(metavar="SITE", help=_SITE, show_default=False)
]
Out = Annotated[list[Path] | None, option("Files", "FILE", _OUT, "--out", "-o")]
Picture = Annotated[
    list[Path] | None, option("Files", "FILE", "Draw the plan as a .png, .svg, .pdf or .html file.")
]
