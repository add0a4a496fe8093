"""Kernels are compiled once each, say how far they have got, and can all be had in advance."""

import subprocess
import sys

import numpy as np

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
    assert len(each.signatures) <= 1, (name, each.signatures)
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
