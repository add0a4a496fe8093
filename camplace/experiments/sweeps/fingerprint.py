"""Short names for code, which change whenever the code's results could."""

import dis
import hashlib
import io
import pickle
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from importlib import metadata, util
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle

from ...methods.judging import version, versions

PACKAGE = Path(__file__).resolve().parents[2]
# These only ask for runs or show them. A run's site and catalogue are keyed by their content.
_BYSTANDERS = ("apps", "cli", "data", "experiments", "notebooks", "pictures", "readers")
_TAKE_PART = ["experiments/sweeps/runs.py", "experiments/sweeps/worker.py"]
_TAKE_PART += ["experiments/comparing/academic.py", "experiments/comparing/matrix_runs.py"]
_TAKE_PART += ["experiments/reproduction/climbers.py", "readers/climbs.py"]


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def libraries() -> dict[str, str]:
    return versions() | {"pymoo": version("pymoo")}


def code_version(package: Path = PACKAGE) -> str:
    """Of the solving code as it stands on disk, committed or not, and of the libraries under it."""
    parts = [repr(libraries() | {"python": sys.version_info[:2]}).encode()]
    for name in sorted(path.relative_to(package).as_posix() for path in package.rglob("*.py")):
        hidden = name.startswith(".") or "/." in name  # such as an editor's checkpoints
        if not hidden and (name in _TAKE_PART or name.split("/")[0] not in _BYSTANDERS):
            parts += [name.encode(), (package / name).read_bytes().replace(b"\r\n", b"\n")]
    return digest(b"\0".join(parts))[:12]


def function_version(function: Any) -> str:
    """Of a user's function, with the values, functions, classes and modules that it refers to."""
    file = io.BytesIO()
    _Describer(file).dump(function)
    return digest(file.getvalue())[:12]


class _Describer(cloudpickle.Pickler):
    """Pickles code as what it does. An ordinary pickle holds either a bare name, which outlives
    an edit, or a notebook cell's file name, which changes with every kernel."""

    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self._met: list[Any] = []

    def persistent_id(self, thing: Any) -> Any:
        if type(thing) is str:  # equal strings must pickle alike, be they one object or two
            return int.from_bytes(b"s" + thing.encode(errors="surrogatepass"))
        if isinstance(thing, set | frozenset):
            return ["set", *sorted(thing, key=repr)]
        if isinstance(thing, CodeType):
            return [thing.co_code, thing.co_consts, thing.co_names, thing.co_varnames]
        if isinstance(getattr(thing, "__dict__", {}).get("py_func"), FunctionType):  # Numba's
            return [thing.py_func, thing.targetoptions]
        if not isinstance(thing, FunctionType | type | ModuleType):
            return None
        for number, other in enumerate(self._met):
            if other is thing:
                return ["again", number]
        self._met.append(thing)
        return self._describe(thing)

    def _describe(self, thing: FunctionType | type | ModuleType) -> list[Any]:
        if isinstance(thing, ModuleType):
            if library := _library(thing.__name__):
                return [thing.__name__, library]
            code = FunctionType | type | ModuleType
            used = [each for each in vars(thing).values() if isinstance(each, code)]
            return [thing.__name__, _source(getattr(thing, "__file__", None)), used]
        home = str(thing.__module__)
        about: list[Any] = [home, thing.__qualname__, _library(home)]
        if not about[-1]:  # a worker imports the file as it is now, not as it was loaded here
            about.append(None if home == "__main__" else sys.modules.get(home))
        if isinstance(thing, type):
            members = {name: each for name, each in vars(thing).items() if name != "_abc_impl"}
            for name in ("__dict__", "__weakref__", "__slotnames__", "__firstlineno__"):
                members.pop(name, None)
            return about if about[2] else [*about, thing.__bases__, members]
        if about[2] and "<locals>" not in thing.__qualname__:
            return about
        cells = []
        for cell in thing.__closure__ or ():
            with suppress(ValueError):  # not yet assigned
                cells.append(cell.cell_contents)
        defaults = [thing.__defaults__, thing.__kwdefaults__]
        return [*about, thing.__code__, defaults, cells, list(_referred(thing.__code__, thing))]

    def reducer_override(self, thing: Any) -> Any:
        if type(thing).__reduce_ex__ is object.__reduce_ex__ and hasattr(thing, "__wrapped__"):
            return list, ([thing.__wrapped__],)  # as under functools.cache
        return super().reducer_override(thing)


def _referred(code: CodeType, function: FunctionType) -> Iterator[Any]:
    for step in dis.get_instructions(code):
        if step.opname in ("LOAD_GLOBAL", "LOAD_NAME") and step.argval in function.__globals__:
            yield function.__globals__[step.argval]
        elif step.opname == "IMPORT_NAME":
            with suppress(ImportError, ValueError):
                spec = util.find_spec(step.argval)
                yield _library(step.argval) or _source(spec.origin if spec else None)
        elif isinstance(step.argval, CodeType):
            yield from _referred(step.argval, function)


def _library(module: str) -> str:
    """The version of the installed library that a module is in; empty for the user's own code."""
    top = module.partition(".")[0]
    if top == "camplace" or (top in sys.stdlib_module_names and top != "__main__"):
        return top
    loaded = sys.modules.get(top)
    spec = getattr(loaded, "__spec__", None) if loaded else util.find_spec(top)
    if not {"site-packages", "dist-packages"} & set(Path(getattr(spec, "origin", "") or "").parts):
        return ""
    return " ".join([top, *map(version, _providers().get(top, []))])


@cache
def _providers() -> Any:
    return metadata.packages_distributions()


def _source(path: str | None) -> str:
    return digest(Path(path).read_bytes()) if path and Path(path).is_file() else ""


UNSENDABLE = (pickle.PicklingError, TypeError, RecursionError)
