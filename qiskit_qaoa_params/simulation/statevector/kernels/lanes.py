"""A few words for writing vector loops, which Numba's auto-vectoriser would not find.

A function marked ``@emitted`` runs once, while a kernel that calls it is compiled. Its arguments
are symbols, and each operation on them emits an LLVM instruction. So Python's own loops and lists
unroll into straight code on registers, and only ``loop`` and ``cases`` remain at run time. LLVM
maps the vectors onto whatever the processor has.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, cast

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

VECTOR_BYTES = 32
"""Two amplitudes in double precision or four in single, as real and imaginary parts in turn."""

OCTET = 8
"""The lanes of a vector of 32-bit numbers."""

_DOUBLE, _SINGLE = ir.DoubleType(), ir.FloatType()
_INDEX, _LANE = ir.IntType(64), ir.IntType(32)


@dataclass(frozen=True)
class Value:
    """A number or a vector. A right operand takes the precision and the lanes of the left."""

    builder: Any
    llvm: Any

    def __add__(self, other: Operand) -> Value:
        return self._combine("add", other)

    def __sub__(self, other: Operand) -> Value:
        return self._combine("sub", other)

    def __mul__(self, other: Operand) -> Value:
        return self._combine("mul", other)

    def __floordiv__(self, other: Operand) -> Value:
        return self._combine("udiv", other)

    def __and__(self, other: Operand) -> Value:
        return self._combine("and_", other)

    def __xor__(self, other: Operand) -> Value:
        return self._combine("xor", other)

    def __rshift__(self, other: Operand) -> Value:
        return self._combine("lshr", other)

    def __neg__(self) -> Value:
        return self * -1 if self.llvm.type == _INDEX else self._new(self.builder.fneg(self.llvm))

    def at_most(self, limit: int) -> Value:
        """Return the lesser of two integers."""
        is_less = self.builder.icmp_signed("<", self.llvm, _INDEX(limit))
        return self._new(self.builder.select(is_less, self.llvm, _INDEX(limit)))

    @property
    def lanes(self) -> range:
        """The numbers of a vector's lanes."""
        return range(self.llvm.type.count)

    def like(self, other: Value) -> Value:
        """Return this in the precision and the lanes of ``other``."""
        return self._new(_as_type(self, other.llvm.type))

    def widened(self) -> Value:
        """Return this in double precision."""
        is_vector = isinstance(self.llvm.type, ir.VectorType)
        return self._new(
            _as_type(self, ir.VectorType(_DOUBLE, len(self.lanes)) if is_vector else _DOUBLE)
        )

    def exchanged(self, bits: int) -> Value:
        """Exchange the lanes whose numbers differ in ``bits``."""
        return self.shuffled(*(lane ^ bits for lane in self.lanes))

    def signs(self, bit: int) -> tuple[float, ...]:
        """Return 1 for each lane whose number has this bit, and -1 for the others."""
        return tuple(1.0 if lane & bit else -1.0 for lane in self.lanes)

    def shuffled(self, *lanes: int, then: Value | None = None) -> Value:
        """Pick lanes by number. Those of ``then`` are numbered after our own."""
        mask = ir.Constant(ir.VectorType(_LANE, len(lanes)), list(lanes))
        return self._new(self.builder.shuffle_vector(self.llvm, (then or self).llvm, mask))

    def total(self) -> Value:
        """Add up the lanes."""
        first, *others = (
            self._new(self.builder.extract_element(self.llvm, _LANE(lane))) for lane in self.lanes
        )
        return sum(others, first)

    def as_singles(self) -> Value:
        """Turn a vector of 32-bit integers into floats."""
        return self._new(self.builder.sitofp(self.llvm, ir.VectorType(_SINGLE, OCTET)))

    def rounded(self) -> Value:
        """Round each lane to the nearest whole number."""
        return self._call(f"llvm.rint.{self._suffix}")

    def times_plus(self, factor: Value, term: Value) -> Value:
        """Multiply and add, as one instruction where the processor has it."""
        return self._call(f"llvm.fmuladd.{self._suffix}", factor, term)

    def parity(self) -> Value:
        """Return 1 for an integer with an odd number of bits set, and else 0."""
        return self._call("llvm.ctpop.i64") & 1

    @property
    def _suffix(self) -> str:
        return f"v{len(self.lanes)}{self.llvm.type.element.intrinsic_name}"

    def _call(self, name: str, *others: Value) -> Value:
        operands = [each.llvm for each in (self, *others)]
        signature = ir.FunctionType(self.llvm.type, [each.type for each in operands])
        function = cgutils.get_or_insert_function(self.builder.module, signature, name)
        return self._new(self.builder.call(function, operands))

    def _combine(self, operation: str, other: Operand) -> Value:
        operands = self.llvm, _as_type(other, self.llvm.type)
        if isinstance(getattr(self.llvm.type, "element", self.llvm.type), ir.IntType):
            return self._new(getattr(self.builder, operation)(*operands))
        # "contract" lets a product and a sum fuse, and allows nothing else.
        return self._new(getattr(self.builder, f"f{operation}")(*operands, flags=["contract"]))

    def _new(self, llvm: Any) -> Value:
        return Value(self.builder, llvm)


Operand = Value | float | tuple[float, ...]
Emitter = Callable[..., Value | None]


@dataclass(frozen=True)
class Memory:
    """A contiguous array, of integers unless it has a ``real`` type. Nothing checks its bounds."""

    builder: Any
    data: Any
    size: Value
    item_bytes: int
    real: Any

    @property
    def pack(self) -> int:
        """The items in one vector."""
        return VECTOR_BYTES // self.item_bytes

    @property
    def vector(self) -> Any:
        """The LLVM type of one vector of its real numbers."""
        return ir.VectorType(self.real, VECTOR_BYTES // (8 if self.real == _DOUBLE else 4))

    def __getitem__(self, index: Value | int) -> Value:
        """Read a number. A byte becomes an index."""
        item = self.builder.load(self.address(index))
        return Value(
            self.builder, self.builder.zext(item, _INDEX) if self.item_bytes == 1 else item
        )

    def __setitem__(self, index: Value | int, value: Value) -> None:
        """Write a number or a vector, in the array's precision."""
        kind = value.llvm.type
        if self.real is not None:
            kind = ir.VectorType(self.real, kind.count) if hasattr(kind, "count") else self.real
        self.builder.store(_as_type(value, kind), self._pointer(index, kind), align=4)

    def load(self, index: Value | int, lanes: int | None = None) -> Value:
        """Read real numbers from the item at ``index`` on: by default, one vector of them."""
        vector = self.vector if lanes is None else ir.VectorType(self.real, lanes)
        return Value(self.builder, self.builder.load(self._pointer(index, vector), align=4))

    def gather(self, indices: Sequence[Value], lanes: int) -> Value:
        """Read the items at ``indices``, each of so many real numbers, into one vector."""
        parts = [self.load(index, lanes) for index in indices]
        while len(parts) > 1:
            both = range(2 * len(parts[0].lanes))
            pairs = zip(parts[::2], parts[1::2], strict=True)
            parts = [first.shuffled(*both, then=second) for first, second in pairs]
        return parts[0]

    def constants(self, rows: Sequence[Sequence[float]]) -> Memory:
        """Return an array that never changes, with a vector like this one's for each row."""
        content = ir.Constant(ir.ArrayType(self.vector, len(rows)), list(map(list, rows)))
        table = cgutils.global_constant(self.builder, "rows", content)
        data = self.builder.bitcast(table, self.vector.as_pointer())
        return Memory(
            self.builder, data, Value(self.builder, _INDEX(len(rows))), VECTOR_BYTES, self.real
        )

    def octet(self, index: Value | int) -> Value:
        """Read a vector of 32-bit numbers, as they are."""
        vector = ir.VectorType(self.data.type.pointee, OCTET)
        return Value(self.builder, self.builder.load(self._pointer(index, vector), align=4))

    def copy(self, index: Value, source: Memory, origin: Value, order: Sequence[int]) -> None:
        """Copy the items from ``origin`` on, in this order, whatever their type."""
        vector = ir.VectorType(ir.IntType(8 * self.item_bytes), len(order))
        items = Value(self.builder, self.builder.load(source._pointer(origin, vector), align=1))
        self.builder.store(items.shuffled(*order).llvm, self._pointer(index, vector), align=1)

    def address(self, index: Value | int) -> Any:
        """Return the LLVM pointer to an item."""
        return self.builder.gep(self.data, [_as_type(index, _INDEX)], inbounds=True)

    def _pointer(self, index: Value | int, pointee: Any) -> Any:
        return self.builder.bitcast(self.address(index), pointee.as_pointer())


class Sum:
    """A vector that grows over the turns of a loop, from zero, in the precision of an array."""

    def __init__(self, beside: Memory) -> None:
        self._builder = beside.builder
        self._slot = cgutils.alloca_once_value(self._builder, _as_type(0.0, beside.vector))

    @property
    def value(self) -> Value:
        """The sum so far."""
        return Value(self._builder, self._builder.load(self._slot))

    def add(self, term: Value) -> None:
        """Add to each lane."""
        self._builder.store((self.value + term).llvm, self._slot)


def loop(stop: Value, step: Value | int = 1) -> Iterator[Value]:
    """Emit the body of a ``for`` statement as a loop over ``range(0, stop, step)``."""
    builder = stop.builder
    with cgutils.for_range_slice(builder, _INDEX(0), stop.llvm, _as_type(step, _INDEX)) as turn:
        yield Value(builder, turn[0])


def cases(value: Value, choices: Sequence[int]) -> Iterator[int]:
    """Emit the body of a ``for`` statement for each choice, to run when ``value`` equals it."""
    for choice in choices:
        with value.builder.if_then(value.builder.icmp_signed("==", value.llvm, _INDEX(+choice))):
            yield choice


def times(vector: Value, factors: Value) -> Value:
    """Multiply two vectors of complex numbers."""
    lanes = vector.lanes
    direct = vector * factors.shuffled(*(lane & ~1 for lane in lanes))
    crossed = vector.exchanged(1) * factors.shuffled(*(lane | 1 for lane in lanes))
    in_turn = (lane + lane % 2 * len(lanes) for lane in lanes)
    return (direct - crossed).shuffled(*in_turn, then=direct + crossed)


def emitted(returns: Any = types.none) -> Callable[[Emitter], Callable[..., Any]]:
    """Let kernels call a function of symbols, whose result has the Numba type ``returns``."""

    def decorate(function: Emitter) -> Callable[..., Any]:
        def lower(context: Any, builder: Any, signature: Any, packed: Any) -> Any:
            arguments = zip(signature.args[0], cgutils.unpack_tuple(builder, *packed), strict=True)
            result = function(*(_symbol(context, builder, *argument) for argument in arguments))
            return context.get_dummy_value() if result is None else result.llvm

        def resolve(context: Any, *kinds: Any) -> Any:
            return returns(types.StarArgTuple.from_types(kinds)), lower

        return cast(Callable[..., Any], intrinsic(resolve))

    return decorate


def _symbol(context: Any, builder: Any, kind: Any, argument: Any) -> Any:
    if isinstance(kind, types.BaseTuple):
        items = zip(kind, cgutils.unpack_tuple(builder, argument), strict=True)
        return [_symbol(context, builder, *item) for item in items]
    if not isinstance(kind, types.Array):
        return Value(builder, argument)
    array = context.make_array(kind)(context, builder, argument)
    real = getattr(kind.dtype, "underlying_float", kind.dtype)
    real = context.get_value_type(real) if isinstance(real, types.Float) else None
    return Memory(builder, array.data, Value(builder, array.nitems), kind.dtype.bitwidth // 8, real)


def _as_type(operand: Operand, wanted: Any) -> Any:
    if not isinstance(operand, Value):
        return ir.Constant(wanted, list(operand) if isinstance(operand, tuple) else operand)
    builder, llvm, item = operand.builder, operand.llvm, getattr(wanted, "element", wanted)
    is_vector = isinstance(llvm.type, ir.VectorType)
    if getattr(llvm.type, "element", llvm.type) != item:
        convert = builder.fpext if item == _DOUBLE else builder.fptrunc
        llvm = convert(llvm, wanted if is_vector else item)
    if llvm.type == wanted:
        return llvm
    first = builder.insert_element(ir.Constant(wanted, None), llvm, _LANE(0))
    return Value(builder, first).shuffled(*[0] * wanted.count).llvm
