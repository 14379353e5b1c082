"""Arrays of formulas.

An Expression is a NumPy array of the numbers under which the compiled module stores its formulas. So NumPy itself does
all indexing, reshaping and broadcasting, and arithmetic is one compiled loop.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Indices, floats, indices, read_only
from ._operations import FUNCTIONS

Axes = int | tuple[int, ...] | None


class ArrayBuilder:
    """Makes formulas for whole arrays at once."""

    def __init__(self, core: _core.Model) -> None:
        self.core = core

    def constant(self, value: ArrayLike) -> Indices:
        return self.core.constants(floats(value)).reshape(np.shape(value))

    def apply(self, op: _core.Op, *operands: Indices) -> Indices:
        arrays = np.broadcast_arrays(*operands)
        return self.core.apply_each(op, [indices(array) for array in arrays]).reshape(arrays[0].shape)

    def ids_of(self, value: Any) -> Indices:
        """Of an expression, of numbers, or of nested lists of both."""
        if isinstance(value, Relation):
            value = value.truth()
        if isinstance(value, Expression):
            if value._core is not self.core:
                raise _core.Error("an expression has a variable or parameter of another model")
            return value._ids
        if owner_of(value) is not None:
            value = value.tolist() if isinstance(value, np.ndarray) else value
            if isinstance(value, Expression):
                return self.ids_of(value)
            return np.stack([self.ids_of(each) for each in value])
        return self.constant(value)


def owner_of(value: Any) -> _core.Model | None:
    """The model of the first expression in nested lists."""
    if isinstance(value, Relation):
        value = value.body
    if isinstance(value, Expression):
        return value._core
    if isinstance(value, np.ndarray) and value.dtype == object:
        return owner_of(value.tolist())
    if isinstance(value, (list, tuple)):
        return next((core for core in map(owner_of, value) if core is not None), None)
    return None


def builder_for(*values: Any) -> ArrayBuilder:
    core = owner_of(values)
    assert core is not None
    return ArrayBuilder(core)


def elementwise(name: str, *operands: Any) -> Expression:
    builder = builder_for(*operands)
    return Expression(builder.core, FUNCTIONS[name](builder, *map(builder.ids_of, operands)))


def _operator(name: str, reflected: bool = False) -> Callable[[Expression, Any], Expression]:
    def method(self: Expression, other: Any) -> Expression:
        return elementwise(name, other, self) if reflected else elementwise(name, self, other)

    return method


def _setting(part: str, meaning: str) -> property:
    def get(self: Expression) -> Any:
        return read_only(self._core.numbers(part)[self._variables()], self.shape)

    def put(self: Expression, values: ArrayLike) -> None:
        self._core.set_numbers(part, self._variables(), floats(values, self.shape))

    return property(
        get, put, doc=f"The {meaning} of these variables. To change some, assign to that of a slice."
    )


class Expression:
    """An array of formulas in the variables and parameters of one Model, which NumPy's functions accept."""

    __array_priority__ = 100  # above that of SciPy's sparse matrices

    def __init__(self, core: _core.Model, ids: ArrayLike) -> None:
        self._core = core
        self._ids: Indices = np.asarray(ids, dtype=np.int32)

    def _with(self, ids: ArrayLike) -> Expression:
        return Expression(self._core, ids)

    def _variables(self) -> Indices:
        if (self._ids >= 0).any():
            raise TypeError("this needs plain variables, or a slice of them, and not a formula")
        return indices(-1 - self._ids)

    start = _setting("x_start", "start")
    lower = _setting("x_lower", "lower bounds")
    upper = _setting("x_upper", "upper bounds")

    def fix(self, values: ArrayLike) -> None:
        """Sets both bounds of these variables."""
        self.lower = self.upper = values

    @property
    def shape(self) -> tuple[int, ...]:
        return self._ids.shape

    @property
    def ndim(self) -> int:
        return self._ids.ndim

    @property
    def size(self) -> int:
        return self._ids.size

    @property
    def T(self) -> Expression:
        return self._with(self._ids.T)

    def __len__(self) -> int:
        return len(self._ids)

    def __iter__(self) -> Iterator[Expression]:
        return map(self._with, self._ids)

    def __getitem__(self, key: Any) -> Expression:
        return self._with(self._ids[key])

    def __repr__(self) -> str:
        return f"<thalweg.{type(self).__name__} of shape {self.shape}>"

    def __bool__(self) -> bool:
        raise TypeError("an expression has no value before a solve: use numpy.where for a choice")

    def __float__(self) -> float:
        raise TypeError("an expression has no value before a solve: use NumPy's functions, not those of math")

    def reshape(self, *shape: Any) -> Expression:
        return self._with(self._ids.reshape(*shape))

    def ravel(self) -> Expression:
        return self._with(self._ids.ravel())

    flatten = ravel

    def transpose(self, *axes: Any) -> Expression:
        return self._with(self._ids.transpose(*axes))

    __add__, __radd__ = _operator("add"), _operator("add", True)
    __sub__, __rsub__ = _operator("subtract"), _operator("subtract", True)
    __mul__, __rmul__ = _operator("multiply"), _operator("multiply", True)
    __truediv__, __rtruediv__ = _operator("divide"), _operator("divide", True)
    __pow__, __rpow__ = _operator("power"), _operator("power", True)

    def __neg__(self) -> Expression:
        return elementwise("negative", self)

    def __pos__(self) -> Expression:
        return self

    def __abs__(self) -> Expression:
        return elementwise("absolute", self)

    def __matmul__(self, other: Any) -> Expression:
        return _numpy.matmul(self, other)

    def __rmatmul__(self, other: Any) -> Expression:
        return _numpy.matmul(other, self)

    def __le__(self, other: Any) -> Relation:
        return Relation.of(self, "<=", other)

    def __ge__(self, other: Any) -> Relation:
        return Relation.of(self, ">=", other)

    def __lt__(self, other: Any) -> Relation:
        return Relation.of(self, "<", other)

    def __gt__(self, other: Any) -> Relation:
        return Relation.of(self, ">", other)

    def __eq__(self, other: Any) -> Relation:  # type: ignore[override]
        return Relation.of(self, "==", other)

    def __ne__(self, other: Any) -> Relation:  # type: ignore[override]
        return Relation.of(self, "!=", other)

    # By identity, so that it can be a key. Keys are compared with == only if their hashes are equal.
    __hash__ = object.__hash__

    def _reduce(self, fold: Callable[[Indices], Indices], axis: Axes, keepdims: bool) -> Expression:
        """`fold` turns each row of a matrix into one formula."""
        chosen = range(self.ndim) if axis is None else np.atleast_1d(axis).tolist()
        moved = np.moveaxis(self._ids, chosen, range(-len(chosen), 0))
        kept = moved.shape[: self.ndim - len(chosen)]
        ids = fold(moved.reshape(math.prod(kept), math.prod(moved.shape[len(kept) :]))).reshape(kept)
        return self._with(np.expand_dims(ids, tuple(chosen)) if keepdims else ids)

    def _fold_by_halves(self, name: str, rows: Indices) -> Indices:
        if rows.shape[1] == 0:
            raise ValueError(f"cannot reduce an empty array by {name}")
        while (half := rows.shape[1] // 2) > 0:
            pairs = elementwise(
                name, self._with(rows[:, : 2 * half : 2]), self._with(rows[:, 1 : 2 * half : 2])
            )
            rows = np.hstack([pairs._ids, rows[:, 2 * half :]])
        return rows[:, 0]

    def sum(self, axis: Axes = None, keepdims: bool = False) -> Expression:
        def add_up(rows: Indices) -> Indices:
            return self._core.sum_rows(indices(rows), indices(np.arange(len(rows) + 1) * rows.shape[1]))

        return self._reduce(add_up, axis, keepdims)

    def mean(self, axis: Axes = None, keepdims: bool = False) -> Expression:
        total = self.sum(axis, keepdims)
        return total / (self.size / max(total.size, 1))

    def prod(self, axis: Axes = None, keepdims: bool = False) -> Expression:
        return self._reduce(lambda rows: self._fold_by_halves("multiply", rows), axis, keepdims)

    def max(self, axis: Axes = None, keepdims: bool = False) -> Expression:
        return self._reduce(lambda rows: self._fold_by_halves("maximum", rows), axis, keepdims)

    def min(self, axis: Axes = None, keepdims: bool = False) -> Expression:
        return self._reduce(lambda rows: self._fold_by_halves("minimum", rows), axis, keepdims)

    def _accumulate(self, op: _core.Op, axis: int | None) -> Expression:
        rows = self._ids.ravel() if axis is None else np.moveaxis(self._ids, axis, -1)
        totals = self._core.accumulate(op, indices(rows), rows.shape[-1]).reshape(rows.shape)
        return self._with(np.moveaxis(totals, -1, axis or 0))

    def cumsum(self, axis: int | None = None) -> Expression:
        return self._accumulate(_core.Op.add, axis)

    def cumprod(self, axis: int | None = None) -> Expression:
        return self._accumulate(_core.Op.multiply, axis)

    def dot(self, other: Any) -> Expression:
        return _numpy.dot(self, other)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **keywords: Any) -> Any:
        return _numpy.call_ufunc(ufunc, method, inputs, keywords)

    def __array_function__(self, function: Any, types: Any, arguments: Any, keywords: Any) -> Any:
        return _numpy.call_function(function, arguments, keywords)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        """One opaque object, which makes SciPy's matrices leave their products to us."""
        if dtype is not None and dtype != np.dtype(object):
            raise TypeError("an expression has no value before a solve: use numpy.stack to join expressions")
        holder = np.empty((), dtype=object)
        holder[()] = self
        return holder


@dataclass(frozen=True, eq=False)
class Relation:
    """A comparison of `body` with `bound`, which is a constraint or the condition of numpy.where."""

    body: Expression
    sign: str
    bound: Any

    @staticmethod
    def of(left: Any, sign: str, right: Any) -> Relation:
        """Numbers and whole parameters count as the right side, wherever they stand."""
        if owner_of(left) is None or (type(left) is not Expression and type(right) is Expression):
            left, sign, right = right, sign.translate(str.maketrans("<>", "><")), left
        return Relation(left, sign, right) if owner_of(right) is None else Relation(left - right, sign, 0.0)

    def truth(self) -> Expression:
        """1 where it holds, and otherwise 0."""
        if self.sign in (">", ">="):
            return elementwise("less" if self.sign == ">" else "less_equal", self.bound, self.body)
        names = {"<": "less", "<=": "less_equal", "==": "equal", "!=": "not_equal"}
        return elementwise(names[self.sign], self.body, self.bound)

    def __and__(self, other: Any) -> Relation:
        return elementwise("logical_and", self, other) != 0

    def __or__(self, other: Any) -> Relation:
        return elementwise("logical_or", self, other) != 0

    def __invert__(self) -> Relation:
        return elementwise("logical_not", self) != 0

    def __bool__(self) -> bool:
        raise TypeError(
            "a relation is neither true nor false before a solve. "
            "For a range, use constrain(expression, lower=..., upper=...); for a choice, numpy.where"
        )

    def __array_function__(self, function: Any, types: Any, arguments: Any, keywords: Any) -> Any:
        return _numpy.call_function(function, arguments, keywords)


from . import _numpy  # noqa: E402  (it needs the classes above)
