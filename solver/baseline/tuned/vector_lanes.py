"""Operations on 64 ticks at once. LLVM maps them to the vector instructions that the CPU has.

None checks its bounds: the array must hold `LANES` items from `first` on. Each has a twin that says
the same item by item.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...runtime.jit import intrinsic

LANES = 64


def _pointer(context: Any, builder: Any, array_type: Any, array: Any, first: Any) -> Any:
    from llvmlite import ir

    items = context.make_array(array_type)(context, builder, array).data
    vector = ir.VectorType(context.get_value_type(array_type.dtype), LANES)
    return builder.bitcast(builder.gep(items, [first]), vector.as_pointer()), vector


def _repeated(builder: Any, vector: Any, value: Any) -> Any:
    from llvmlite import ir

    index = ir.IntType(32)
    single = builder.insert_element(vector(None), builder.trunc(value, vector.element), index(0))
    return builder.shuffle_vector(single, single, ir.VectorType(index, LANES)(None))


def _at_least(typing: Any, array: Any, first: Any, amount: Any) -> Any:
    import numba
    from llvmlite import ir

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pointer, vector = _pointer(context, builder, array, *arguments[:2])
        items = builder.load(pointer, align=1, typ=vector)
        enough = builder.icmp_signed(">=", items, _repeated(builder, vector, arguments[2]))
        return builder.bitcast(enough, ir.IntType(LANES))

    return numba.uint64(array, numba.int64, numba.int64), generate


def _subtract(typing: Any, array: Any, first: Any, count: Any, amount: Any) -> Any:
    import numba

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pointer, vector = _pointer(context, builder, array, *arguments[:2])
        counts, amounts = (_repeated(builder, vector, value) for value in arguments[2:])
        inside = builder.icmp_signed("<", vector(list(range(LANES))), counts)
        items = builder.load(pointer, align=1, typ=vector)
        builder.store(builder.select(inside, builder.sub(items, amounts), items), pointer, align=1)
        return context.get_dummy_value()

    return numba.void(array, numba.int64, numba.int64, numba.int64), generate


def _zeros_counter(instruction: str, meaning: Callable[[Any], int]) -> Callable[[Any], int]:
    def count_zeros(typing: Any, bits: Any) -> Any:
        import numba
        from llvmlite import ir

        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return getattr(builder, instruction)(arguments[0], ir.IntType(1)(0))

        return numba.int64(numba.uint64), generate

    counter: Callable[[Any], int] = intrinsic(count_zeros, meaning)
    return counter


def _each_at_least(array: Any, first: int, amount: int) -> Any:
    bits = np.uint64(0)
    for lane in range(LANES):
        bits |= np.uint64(array[first + lane] >= amount) << np.uint64(lane)
    return bits


def _subtract_each(array: Any, first: int, count: int, amount: int) -> None:
    for lane in range(LANES):
        array[first + lane] -= amount if lane < count else 0


def _zeros_below(bits: Any) -> int:
    count = 0
    while count < LANES and not (bits >> np.uint64(count)) & np.uint64(1):
        count += 1
    return count


def _zeros_above(bits: Any) -> int:
    count = 0
    while count < LANES and not bits >> np.uint64(LANES - 1 - count):
        count += 1
    return count


at_least: Callable[[Any, int, int], Any] = intrinsic(_at_least, _each_at_least)
"""`at_least(array, first, amount)` has bit k set where `array[first + k] >= amount`."""
subtract: Callable[[Any, int, int, int], None] = intrinsic(_subtract, _subtract_each)
"""`subtract(array, first, count, amount)` lowers up to `LANES` items."""
trailing_zeros = _zeros_counter("cttz", _zeros_below)
leading_zeros = _zeros_counter("ctlz", _zeros_above)
