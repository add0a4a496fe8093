"""`camplace compare`."""

import ast
import re
import sys
from functools import partial
from importlib import util
from pathlib import Path
from typing import Annotated, Any

import typer

from ..errors import InputError
from ..readers.options import OPTIONS
from ..settings import METHOD, SETTINGS
from ..support.words import printable
from .options import option, with_flags
from .outputs import check_outputs
from .terminal import say

_METHODS = "Names, such as search; with parameters, such as 'ga(size=50)'; or file.py:function."
_CASES = (
    "A suite (paper, wide, walls, gecco), or a site, perhaps with settings of its own, as in "
    "'busan(cameras=34)'. Repeat it for several. Default: paper."
)
_OUT = "Write the report (.html), tables (.md, .tex, .csv) or figures (.pdf). Repeatable."
_FLAGS = {name: each for name, each in SETTINGS.items() if name not in ("method", "seed")}


@with_flags(flags=_FLAGS, reading=OPTIONS)
def compare(
    methods: Annotated[list[str], typer.Argument(metavar="METHOD", help=_METHODS)],
    *,
    cases: Annotated[list[str] | None, option(METHOD, "CASE", _CASES, "--cases", "--case")] = None,
    seeds: Annotated[int, option(METHOD, "N", "Runs of each method on a case. Default: 10.")] = 10,
    cores: Annotated[int, option(METHOD, "N", "For each run. Default: 1.")] = 1,
    dask: Annotated[str | None, option(METHOD, "ADDRESS", "Run on this Dask cluster.")] = None,
    store: Annotated[
        Path | None, option("Files", "FOLDER", "Where finished runs are kept.")
    ] = None,
    out: Annotated[list[Path] | None, option("Files", "FILE", _OUT, "--out", "-o")] = None,
    flags: dict[str, Any],
    reading: dict[str, Any],
) -> None:
    """Compare methods on several cases and seeds, each run with 3 s unless told otherwise."""
    import camplace

    from ..experiments.comparing.report import kind_of
    from ..experiments.comparing.suites import SUITES

    for path in out or ():
        kind_of(path)
    paths = check_outputs(out or (), [flags.get("catalogue"), flags.get("installed")])
    chosen: dict[str, dict[str, Any]] = {}
    if not cases and (rasters := reading.get("terrain")):
        chosen[Path(rasters[0]).stem] = {"site": None}
    for text in cases or ["paper"] * (not chosen):
        name, own = _call(text)
        for site in SUITES.get(name, [name]):
            chosen[site + text[len(name) :]] = {"site": site, **own}
    named = {re.sub(r".*\.py:", "", text): _method(text) for text in methods}
    named = named if len(named) == len(methods) else {text: _method(text) for text in methods}
    flags |= reading
    found = camplace.compare(named, chosen, seeds, cores=cores, store=store, client=dask, **flags)
    written = [found.save(path) for path in paths]
    say(repr(found))
    for path in written:
        say(f"Wrote {printable(str(path))}")
    if (found.runs.status == "failed").any():
        raise typer.Exit(1)


def _call(text: str) -> tuple[str, dict[str, Any]]:
    """A name, and the keywords in brackets after it."""
    if not (match := re.fullmatch(r"(.+?)\((\s*\w+\s*=.*)\)", text)):
        return text, {}
    try:
        call: Any = ast.parse(f"f({match[2]})", mode="eval").body
        return match[1], {each.arg: ast.literal_eval(each.value) for each in call.keywords}
    except (SyntaxError, ValueError, AttributeError):
        raise InputError(
            f"cannot read {text!r:.80}: write plain values, as in name(size=50, task='face')"
        ) from None


def _method(text: str) -> Any:
    import camplace

    name, parameters = _call(text)
    if name.endswith(".py"):
        raise InputError(f"say which function of {name} is the method, as in {name}:my_search")
    if ":" not in name:
        return camplace.tuned(name, **parameters) if parameters else name
    file, _, function = name.rpartition(":")
    if not callable(found := getattr(_module(Path(file).expanduser()), function, None)):
        raise InputError(f"{file} has no function {function!r:.60}")
    return partial(found, **parameters) if parameters else found


def _module(path: Path) -> Any:
    """A user's file, which is sent to the workers whole. It may import the files beside it."""
    import cloudpickle

    name = f"method_{re.sub(r'[^A-Za-z0-9]', '_', path.stem)}"  # its own might be a library's
    spec = util.spec_from_file_location(name, path)
    if not (path.is_file() and spec and spec.loader):
        raise InputError(f"there is no Python file {path}")
    sys.path.append(str(path.absolute().parent))
    module = sys.modules[name] = util.module_from_spec(spec)
    try:
        spec.loader.exec_module(module)
    except Exception as error:
        raise InputError(f"{path} could not be run: {type(error).__name__}: {error}") from None
    cloudpickle.register_pickle_by_value(module)
    return module
