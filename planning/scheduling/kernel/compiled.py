"""The kernel compiled by numba. Importing this module takes about half a second."""

# numba's extension API has no type annotations.
# mypy: disable-error-code="no-untyped-call, no-untyped-def, untyped-decorator, override"

import hashlib
import inspect
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from numba.core import cgutils, types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.compiler_machinery import register_pass
from numba.core.datamodel.models import PrimitiveModel
from numba.core.lowering import Lower
from numba.core.typed_passes import NativeLowering
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    intrinsic,
    lower_getattr_generic,
    overload,
    register_jitable,
    register_model,
)

from . import anneal, moves, records, recreate, ruin, timetable, tours

_MODULES = records, timetable, tours, moves, recreate, ruin, anneal


class _Library(JITCodeLibrary):
    """One function's code, to which those that it calls are linked only for the entry point.

    numba would link and optimise them again at every level of calls, doubling the time to compile.
    """

    def __init__(self, codegen: Any, name: str) -> None:
        super().__init__(codegen, name)
        self.callees: dict[_Library, None] = {}  # each after those that it calls

    def add_linking_library(self, library: Any) -> None:
        if isinstance(library, _Library):
            self.callees |= {**library.callees, library: None}
        else:
            super().add_linking_library(library)

    def _get_module_for_linking(self) -> Any:
        module = super()._get_module_for_linking().clone()
        for callee in reversed(self.callees):
            module.link_in(JITCodeLibrary._get_module_for_linking(callee), preserve=True)
        return module


class _Lower(Lower):
    """Reads arrays by unsigned index. Allowing for negative ones would be a quarter of the time."""

    def lower_getitem(self, result: Any, expr: Any, value: Any, index: Any, signature: Any) -> Any:
        if isinstance(signature.args[0], types.Array):
            signature = signature.replace(args=(signature.args[0], types.uintp))
        return super().lower_getitem(result, expr, value, index, signature)


@register_pass(mutates_CFG=True, analysis_only=False)
class _Lowering(NativeLowering):
    _name = "haulplan_lowering"
    lowering_class = _Lower


class _Compiler(Compiler):
    def define_pipelines(self) -> Any:
        (pipeline,) = super().define_pipelines()
        pipeline.passes = [
            (_Lowering if each is NativeLowering else each, text) for each, text in pipeline.passes
        ]
        pipeline.finalize()
        return [pipeline]

    def compile_extra(self, function: Any) -> Any:
        self.state.library = _Library(self.state.targetctx.codegen(), function.__name__)
        return super().compile_extra(function)


# The kernel allocates nothing, so it needs no reference counts, which would be most of its time.
_OPTIONS: Any = {
    "_nrt": False,
    "error_model": "numpy",
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
    "no_rewrites": True,
    "pipeline_class": _Compiler,
}


class _Reference(types.Type):
    """A pointer to a named tuple. numba would copy all its arrays' headers at every call."""

    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"Search{hashlib.sha256(str(target).encode()).hexdigest()[:8]}")


@register_model(_Reference)
class _ReferenceModel(PrimitiveModel):
    def __init__(self, models: Any, reference: _Reference) -> None:
        pointer = models.lookup(reference.target).get_value_type().as_pointer()
        super().__init__(models, reference, pointer)


@infer_getattr
class _Fields(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:
        return reference.target[reference.target.fields.index(name)]


@lower_getattr_generic(_Reference)
def _load_field(context: Any, builder: Any, reference: _Reference, pointer: Any, name: str) -> Any:
    index = reference.target.fields.index(name)
    return builder.load(cgutils.gep_inbounds(builder, pointer, 0, index))


@intrinsic
def _reference_to(context: Any, tables: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return cgutils.alloca_once_value(builder, arguments[0])

    return _Reference(tables)(tables), generate


@overload(records.copy_record, jit_options=_OPTIONS)
def _copy_record(target, at, source, index):
    def copy(target, at, source, index):
        target[at] = source[index]

    return copy


def _entry() -> Any:
    for module in _MODULES:
        for function in vars(module).values():
            is_own = inspect.isfunction(function) and function.__module__ == module.__name__
            if is_own and function is not records.copy_record:
                register_jitable(**_OPTIONS)(function)
    # numba's cache watches only this file, but its key includes the values of a closure.
    sources = hashlib.sha256(b"".join(Path(m.__file__ or "").read_bytes() for m in _MODULES))
    version, run = sources.hexdigest(), anneal.perform

    def perform(s: Any, task: int, steps: int, first: float, last: float, tonnage: float) -> str:
        run(_reference_to(s), task, steps, first, last, tonnage)  # type: ignore[call-arg]
        return version

    compiled = numba.njit(nogil=True)(perform)
    with suppress(RuntimeError):  # no folder can be written to, so each process compiles
        compiled.enable_caching()
    return compiled


perform: Callable[[records.Search, int, int, float, float, float], object] = _entry()


def is_ready(search: records.Search) -> bool:
    """Whether `perform` is compiled already, in this process or in numba's cache."""
    entry: Any = perform
    if entry.signatures:
        return True
    signature = (numba.typeof(search), types.int64, types.int64, *[types.float64] * 3)
    key = getattr(entry._cache, "_index_key", None)
    return key is not None and key(signature, entry.targetctx.codegen()) in (
        entry._cache._cache_file._load_index()
    )
