"""Kernels are compiled once each, say how far they have got, and can all be had in advance."""

import errno
import runpy
import subprocess
import sys

import numba
import numpy as np
import pytest
from numba.core import caching

from camplace.support import compiling as kernels
from camplace.support.progress import compiling, progress_line

MODULE = """
from camplace.support.compiling import kernel

@kernel
def twice(value):
    return 2 * value

@kernel
def total(small):
    return twice(small[0]) + twice(1) + twice(-1) + twice(len(small))
"""
WARM = """
from camplace import warming
from camplace.support.compiling import KERNELS

warming.warm()
assert warming.is_cached() and len(KERNELS) > 50
functions = {name: each.py_func.__closure__[0].cell_contents for name, each in KERNELS.items()}
called = {name for each in functions.values() for name in each.__wrapped__.__code__.co_names}
for name, each in KERNELS.items():
    on_terrain = ["Scene(" in str(kinds) for kinds in each.signatures]  # or else with stencils
    assert len(set(on_terrain)) == len(on_terrain), (name, each.signatures)
    assert each.signatures or name.rpartition(".")[2] in called, f"warm never uses {name}"
"""


def test_constants_and_narrow_integers_compile_nothing_again_and_progress_is_told(
    tmp_path, monkeypatch, capsys
):
    (tmp_path / "trial_kernels.py").write_text(MODULE)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(kernels, "KERNELS", {})
    monkeypatch.setattr(kernels.compiler, "_begun", set())
    from trial_kernels import total

    with progress_line(quiet_seconds=0) as show:
        show("Working")
        assert total(np.array([2**31 - 1], np.int32)) == 2**32
    said = [line.rpartition("s: ")[2] for line in capsys.readouterr().err.splitlines()]
    steps = [f"Compiling kernel {count} of at most 2, for this solve" for count in (1, 2)]
    assert said == ["Working", *steps, "Working"] and compiling.words == ""


def test_warming_uses_every_kernel_and_each_in_one_way():
    done = subprocess.run([sys.executable, "-c", WARM], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("fault", ["full", "read-only", "cut short"])
def test_a_cache_that_fails_only_costs_the_time_to_compile(tmp_path, monkeypatch, fault):
    def total_of(source):
        (tmp_path / "cached_kernels.py").write_text(source)
        return runpy.run_path(str(tmp_path / "cached_kernels.py"))["twice"](4)

    def refuse(*_):
        raise OSError(errno.ENOSPC if fault == "full" else errno.EROFS, fault)

    monkeypatch.setattr(kernels, "KERNELS", {})
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    assert total_of(MODULE) == 8
    (index,) = tmp_path.rglob("*.nbi")
    if fault == "cut short":
        index.write_bytes(b"")
    elif fault == "full":  # with room for the index, but not for the code that it names
        monkeypatch.setattr(caching.IndexDataCacheFile, "_save_data", refuse)
    else:
        monkeypatch.setattr(caching.IndexDataCacheFile, "_open_for_write", refuse)
    assert total_of(MODULE.replace("2 *", "30 *")) == 120
    assert index.exists() == (fault == "cut short")
