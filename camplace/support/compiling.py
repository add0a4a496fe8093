"""Numba, which compiles the inner loops: the functions in the files named `*kernels.py`."""

import functools
import gc
import pickle
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numba
from numba.core import caching, event

from .linking import Pipeline, link
from .progress import compiling

KERNELS: dict[str, Any] = {}  # Numba's dispatcher for each, by its full name
_COMPILED_IN = ("linking.py", "work.py")
_PURPOSES = {"sight": "who sees what", "covering": "greedy and the bound", "search": "the search"}


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function that allocates nothing. It releases the GIL, and is cached on disk."""
    name = f"{function.__module__}.{function.__name__}"

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        return dispatcher(*arguments)

    def entry(*arguments: Any) -> Any:  # the way in from Python; kernels call each other directly
        return call(*arguments)

    link(call, function, lambda: compiler.note(name))
    # Numba names its cache after the function, and keeps it beside the function's file.
    entry.__qualname__ = function.__name__
    entry.__code__ = entry.__code__.replace(co_filename=function.__code__.co_filename)
    options: dict[str, Any] = {"nogil": True, "_nrt": False, "no_cfunc_wrapper": True}
    dispatcher = numba.njit(pipeline_class=Pipeline, **options)(entry)
    with suppress(RuntimeError):  # there is no folder to cache in
        dispatcher._cache = _OptionalCache(entry)
        _drop_stale(dispatcher.stats.cache_path)
    KERNELS[name] = dispatcher
    return call


class _OptionalCache(caching.FunctionCache):
    """Numba's own cache ends the run when its disk is full, or a file in it was cut short."""

    @contextmanager
    def _guard_against_spurious_io_errors(self) -> Iterator[None]:
        try:
            yield
        except (OSError, EOFError, pickle.UnpicklingError):
            # The index is written first, so it may now name the code of an older version.
            with suppress(OSError):
                Path(self._cache_file._index_path).unlink()


@functools.cache
def _drop_stale(folder: str) -> None:
    # Numba notices a change to a kernel's own file, but not to a kernel that it calls.
    with suppress(OSError, ValueError):
        for index in Path(folder).glob("*.nbi"):
            if index.stat().st_mtime < _last_change():
                index.unlink()


@functools.cache
def _last_change() -> float:
    here = Path(__file__)
    sources = [*here.parents[1].rglob("*kernels.py"), here, *map(here.with_name, _COMPILED_IN)]
    return max(source.stat().st_mtime for source in sources)


def cache_stamp() -> Path | None:
    """The file that says that all kernels are cached. Its ending has it dropped when they are."""
    folder = KERNELS[min(KERNELS)].stats.cache_path
    return folder and Path(folder, f"all-{numba.__version__}-{sys.implementation.cache_tag}.nbi")


class _Compiler(event.Listener):
    """Adds up the time that Numba spends compiling, or loading what it compiled."""

    def __init__(self) -> None:
        self._lock, self._depth, self._since, self._total = threading.Lock(), 0, 0.0, 0.0
        self._begun: set[str] = set()  # the kernels that this process has had to compile
        self._owes_gc = False

    def on_start(self, _: Any) -> None:
        with self._lock:
            if not self._depth:
                self._since = time.perf_counter()
            self._depth += 1

    def on_end(self, _: Any) -> None:
        if self._depth == 1 and self._owes_gc:
            self._owes_gc = False
            gc.collect(1)  # while the clock stands still
            gc.enable()
        with self._lock:
            if self._depth == 1:
                self._total += time.perf_counter() - self._since
            self._depth = max(self._depth - 1, 0)
        if not self._depth:
            compiling.tell("")

    def note(self, name: str) -> None:
        self._begun.add(name)
        if gc.isenabled():  # it would take a sixth of the time, and find little
            gc.disable()
            self._owes_gc = True
        purpose = _PURPOSES.get(name.removeprefix("camplace.").partition(".")[0], "this solve")
        count = f"{len(self._begun)} of at most {len(KERNELS)}"
        compiling.tell(f"Compiling kernel {count}, for {purpose}")

    @property
    def busy(self) -> bool:
        return self._depth > 0

    def now(self) -> float:
        with self._lock:
            return (self._since if self._depth else time.perf_counter()) - self._total


compiler = _Compiler()
event.register("numba:compiler_lock", compiler)


@contextmanager
def on_compile(callback: Callable[[], None]) -> Iterator[None]:
    """Call `callback` once, should a kernel have to be compiled."""
    waiting = [callback]

    class Notice(event.Listener):
        def on_start(self, _: Any) -> None:
            if waiting:
                waiting.pop()()

        def on_end(self, _: Any) -> None:
            pass

    with event.install_listener("numba:compile", Notice()):
        yield
