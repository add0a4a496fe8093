"""Calls from one kernel to another, compiled more cheaply than Numba would.

Left to itself, Numba gives every function a wrapper for Python, optimises it together with all
that it calls, and makes machine code of that; then it does it all again for each caller, and for
each constant or width of integer that a caller passes. Here a function is only translated, once.
The rest is done once too, for the kernel that Python calls.

This rests on Numba's internals, so try a new version of Numba here first.
"""

from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

from numba import types
from numba.core import compiler
from numba.core.codegen import JITCodeLibrary
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin


class _OptimisedOnce(JITCodeLibrary):
    """Numba's two earlier rounds of optimising serve reference counts, which kernels lack."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)


class _Unoptimised(_OptimisedOnce):
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class Pipeline(compiler.Compiler):
    """Numba's compiler, for a kernel that Python calls."""

    def compile_extra(self, function: Callable[..., Any]) -> Any:
        self.state.library = _OptimisedOnce(self.state.targetctx.codegen(), function.__name__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


class _Flags(compiler.Flags):
    """Numba compares its options at every step of typing, and its own way takes seconds in all."""

    def __hash__(self) -> int:
        return 0

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Flags) and self._values == other._values


_TRANSLATORS: dict[Callable[..., Any], Callable[[tuple[Any, ...]], Any]] = {}


def link(name: Callable[..., Any], function: Callable[..., Any], tell: Callable[[], None]) -> None:
    """Let a call to `name` in compiled code run `function`. `tell` hears of each translation."""

    @cache
    def translated(kinds: tuple[Any, ...]) -> Any:
        tell()
        flags: Any = _Flags()
        flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
        flags.no_rewrites = True  # they serve expressions of whole arrays
        flags.error_model = "numpy"
        # Without the runtime, handing on a tuple of arrays costs no reference counting, which
        # would take longer than the work.
        flags.nrt = False
        target = cpu_target.target_context
        library = _Unoptimised(target.codegen(), function.__name__)
        return compiler.compile_extra(
            cpu_target.typing_context, target, function, kinds, None, flags, {}, library
        )

    _declare(name, translated)


def by_type(kernels: Mapping[type, Callable[..., Any]]) -> Callable[..., Any]:
    """A kernel that is one of these, by the class of its first argument, chosen while compiling."""

    def chosen(first: Any, *rest: Any) -> Any:
        return kernels[type(first)](first, *rest)

    _declare(chosen, lambda kinds: _TRANSLATORS[kernels[kinds[0].instance_class]](kinds))
    return chosen


def _declare(name: Callable[..., Any], translated: Callable[[tuple[Any, ...]], Any]) -> None:
    _TRANSLATORS[name] = translated

    class Typing(AbstractTemplate):
        key = name

        def generic(self, kinds: tuple[Any, ...], keywords: Any) -> Any:
            return None if keywords else translated(tuple(map(_widened, kinds))).signature

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        result = translated(tuple(signature.args))
        context.add_linking_libs([result.library])
        return context.call_internal(builder, result.fndesc, signature, arguments)

    infer_global(name, types.Function(Typing))
    lower_builtin(name, types.VarArg(types.Any))(lower)


def _widened(kind: Any) -> Any:
    kind = types.unliteral(kind)
    return types.int64 if kind in types.signed_domain else kind
