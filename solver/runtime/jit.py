"""The decorators that make kernels: hot loops, which numba compiles at their first call.

Kernels allocate nothing: Python makes their arrays. So they need no reference counting and nothing
else of numba's, and a run whose kernels are cached never imports it. Keep it so: import numba and
llvmlite only inside the functions that emit code. `compilers` says what runs them instead where
our own compiler cannot.
"""

import struct
import threading
from collections.abc import Callable
from ctypes import create_string_buffer
from functools import partial, update_wrapper
from types import SimpleNamespace
from typing import Any, TypeVar, cast

from . import as_python
from .compilers import Compiler, compiler, fall_back, settle, take_back
from .native.arguments import described, spread, words_format
from .native.fingerprints import fingerprint

_Function = TypeVar("_Function", bound=Callable[..., Any])
_FLAGS = {
    "_nrt": False,
    "error_model": "numpy",
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
}
_LOADING = threading.Lock()


def kernel(function: _Function) -> _Function:
    """Compile a function that Python calls. It releases the GIL, and is cached on disk.

    It takes arrays, numbers and tuples of them, by position, and reads a named tuple's members by
    name only. It returns nothing, a number or a plain tuple of numbers. Other kernels may call it.
    """
    return cast(_Function, Kernel(function, _jitted))


def inner(function: _Function) -> _Function:
    """Compile a function that only kernels call."""
    return cast(_Function, _ForKernels(function, _jitted))


def inline(function: _Function) -> _Function:
    """Like `inner`, for a small hot function, which is copied into each caller."""
    return cast(_Function, _ForKernels(function, _inlined))


def intrinsic(definition: Callable[..., Any], meaning: Callable[..., Any]) -> Any:
    """A function for kernels that emits LLVM code, defined as for `numba.extending.intrinsic`.

    `meaning` does the same in plain Python. All but our own compiler use it instead.
    """
    return _ForKernels(definition, _intrinsic, meaning)


def by_types(choose: Callable[..., Any]) -> Any:
    """A function for kernels whose body `choose` picks, by its arguments' `instance_class`."""

    def chosen(*arguments: Any) -> Any:
        kinds = (SimpleNamespace(instance_class=type(each)) for each in arguments)
        return choose(*kinds)(*arguments)

    return _ForKernels(choose, _overloaded, chosen)


def _jitted(function: Any, *, inlined: bool = False) -> Any:
    """Left to itself, numba would translate it again for each constant that it is called with."""
    import numba

    jitted = numba.njit(forceinline=inlined, **_FLAGS)(function)  # unset, it is the caller's
    typed = jitted.get_call_template
    jitted.get_call_template = lambda kinds, named: typed(
        tuple(map(numba.types.unliteral, kinds)), named
    )
    return jitted


def _inlined(function: Any) -> Any:
    return _jitted(function, inlined=True)


def _intrinsic(definition: Any) -> Any:
    from numba import extending

    return _registered(extending.intrinsic(definition))


def _overloaded(choose: Any) -> Any:
    from numba import extending

    def stub() -> None:
        """Stands for the function in numba's tables."""

    extending.overload(stub, jit_options={"forceinline": True, **_FLAGS}, strict=False)(choose)
    return _registered(stub)


def _registered(function: Any) -> Any:
    from numba.core.registry import cpu_target

    cpu_target.typing_context.refresh()
    return function


class _ForKernels:
    """A function that is handed to numba only once a kernel that calls it is being compiled."""

    def __init__(
        self,
        function: Callable[..., Any],
        hand_over: Callable[[Any], Any],
        meaning: Callable[..., Any] | None = None,
    ) -> None:
        update_wrapper(self, function)
        self._function, self._hand_over, self._meaning = function, hand_over, meaning or function
        self._handed: dict[Compiler, Any] = {}

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        if not as_python.inside_kernel.get():
            raise TypeError(f"only kernels call {self._function.__name__}")
        return self._meaning(*arguments, **named)

    @property
    def ingredients(self) -> tuple[object, ...]:
        """For `fingerprint`."""
        function = self._meaning if self._is_plain() else self._function
        return function, self._hand_over.__name__, list(_FLAGS.items())

    @property
    def for_numba(self) -> Any:
        if (chosen := compiler()) not in self._handed:
            if self._is_plain():
                from .plain_numba import for_kernels

                inlined = self._hand_over is not _jitted
                self._handed[chosen] = for_kernels(self._meaning, inlined=inlined)
            else:
                self._handed[chosen] = self._hand_over(self._function)
        return self._handed[chosen]

    def _is_plain(self) -> bool:
        return compiler() is Compiler.NUMBA and self._hand_over is not _overloaded

    @property
    def _numba_type_(self) -> Any:
        from numba.core.registry import cpu_target

        return cpu_target.typing_context.resolve_value_type(self.for_numba)


class Kernel(_ForKernels):
    """Holds the machine code for each list of argument types that it has been called with."""

    def __init__(self, function: Callable[..., Any], hand_over: Callable[[Any], Any]) -> None:
        super().__init__(function, hand_over)
        self._variants: dict[tuple[Any, ...], _Variant | Callable[..., Any]] = {}

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        if as_python.inside_kernel.get():
            return self._function(*arguments, **named)
        if named:
            raise TypeError(f"{self._function.__name__} takes its arguments by position")
        kinds: list[Any] = []
        words: list[Any] = []
        spread(arguments, kinds, words)
        if (variant := self._variants.get(key := tuple(kinds))) is None:
            with _LOADING:
                variant = self._variants[key] = self._variant(arguments)
        return variant.call(words) if isinstance(variant, _Variant) else variant(*arguments)

    def _variant(self, arguments: tuple[Any, ...]) -> "_Variant | Callable[..., Any]":
        kinds = described(arguments)
        if compiler() is Compiler.NONE:
            return partial(as_python.run, self._function)
        if compiler() is Compiler.OWN:
            try:
                return _Variant(self, arguments)
            except Exception as error:
                if not fall_back(error):
                    raise
        try:
            from .plain_numba import for_python

            compiled = for_python(self._function, arguments, (fingerprint(self), kinds))
        except BaseException:
            take_back()
            raise
        settle()
        return compiled

    def assembly(self, *arguments: Any) -> str:
        """For developers: the machine code for such arguments."""
        from .native.compiler import optimised
        from .native.processor import this_processor

        machine = this_processor().target_machine()
        return str(machine.emit_assembly(optimised(self.for_numba, arguments, "run", machine)[0]))


class _Variant:
    """What our own compiler makes of a kernel for one list of argument types."""

    def __init__(self, owner: Kernel, arguments: tuple[Any, ...]) -> None:
        from .native import store
        from .native.processor import loaded

        self._name = owner._function.__name__
        ingredients = fingerprint(owner), described(arguments)
        for shelf in store.shelves():
            path = shelf.path(self._name.strip("_"), *ingredients)
            if stored := store.read(path):
                break
        else:
            from .native.compiler import object_code

            code, form = object_code(owner.for_numba, arguments, path.name, shelf.processor)
            store.write(path, stored := b"%b\n%b" % (form.encode(), code))
        store.USED.add(path.name)
        result, _, code = stored.partition(b"\n")
        self._entry, self._returns_tuple = loaded(code, path.name), result.startswith(b",")
        self._arguments = struct.Struct(f"={words_format(arguments)}")
        self._result = struct.Struct(b"=" + result.lstrip(b","))

    def call(self, words: list[Any]) -> Any:
        row = create_string_buffer(self._arguments.size + self._result.size)
        self._arguments.pack_into(row, 0, *words)
        if self._entry(row):
            raise RuntimeError(f"the kernel {self._name} raised an error")
        result = self._result.unpack_from(row, self._arguments.size)
        return result if self._returns_tuple else result[0] if result else None


def _memmove(typing: Any, array: Any, origin: Any, destination: Any, count: Any) -> Any:
    import numba
    from numba.core import cgutils

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        values = context.make_array(array)(context, builder, arguments[0])
        source, target = (builder.gep(values.data, [index]) for index in arguments[1:3])
        cgutils.raw_memmove(builder, target, source, arguments[3], values.itemsize)
        return context.get_dummy_value()

    return numba.void(array, numba.int64, numba.int64, numba.int64), generate


def _move_items(array: Any, origin: int, destination: int, count: int) -> None:
    for step in range(count):
        place = step if destination < origin else count - 1 - step
        array[destination + place] = array[origin + place]


move_within: Callable[[Any, int, int, int], None] = intrinsic(_memmove, _move_items)
"""In a kernel, `move_within(array, origin, destination, count)` moves items that may overlap."""
