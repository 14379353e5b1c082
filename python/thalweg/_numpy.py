"""What NumPy's functions do with an Expression."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from ._arrays import indices
from ._expression import Expression, Relation, builder_for, elementwise, owner_of
from ._operations import FUNCTIONS

_SIGNS = {
    "less": "<",
    "less_equal": "<=",
    "greater": ">",
    "greater_equal": ">=",
    "equal": "==",
    "not_equal": "!=",
}
_REDUCTIONS = {
    "sum": "sum",
    "mean": "mean",
    "prod": "prod",
    "max": "max",
    "amax": "max",
    "min": "min",
    "amin": "min",
    "cumsum": "cumsum",
    "cumprod": "cumprod",
}
# These only move the entries of their first argument about.
_ARRANGEMENTS = frozenset(
    """array_split atleast_1d atleast_2d block broadcast_to column_stack concatenate delete diagonal dstack
    expand_dims flip fliplr flipud hsplit hstack moveaxis ravel repeat reshape roll rot90 sliding_window_view split
    squeeze stack swapaxes take take_along_axis tile transpose vsplit vstack""".split()
)


def as_expression(value: Any, beside: Any = ()) -> Expression:
    builder = builder_for(value, beside)
    return Expression(builder.core, builder.ids_of(value))


def _sparse_product(matrix: Any, x: Expression) -> Expression:
    """For a SciPy matrix, and a vector or a matrix of expressions."""
    rows = matrix.tocsr()
    if x.ndim not in (1, 2) or rows.ndim != 2 or rows.shape[1] != x.shape[0]:
        raise ValueError(f"cannot multiply a sparse matrix of shape {rows.shape} with one of shape {x.shape}")
    terms = (x.T[..., rows.indices] * rows.data)._ids
    columns = x.shape[1] if x.ndim == 2 else 1
    ends = np.arange(columns)[:, None] * terms.shape[-1] + rows.indptr[1:]
    totals = x._core.sum_rows(indices(terms), indices(np.append(0, ends)))
    return x._with(totals.reshape(*x.shape[1:], rows.shape[0]).T)


def matmul(left: Any, right: Any) -> Expression:
    if hasattr(left, "tocsr"):
        return _sparse_product(left, right)
    if hasattr(right, "tocsr"):
        return _sparse_product(right.T, left.T).T
    a, b = as_expression(left, right), as_expression(right, left)
    if a.ndim == 0 or b.ndim == 0 or a.shape[-1] != b.shape[-2 if b.ndim > 1 else 0]:
        raise ValueError(f"cannot multiply matrices of the shapes {a.shape} and {b.shape}")
    if b.ndim == 1:
        return (a * b).sum(-1)
    if a.ndim == 1:
        return (a[:, None] * b).sum(-2)
    return (a[..., None] * b[..., None, :, :]).sum(-2)


def dot(left: Any, right: Any) -> Expression:
    a, b = as_expression(left, right), as_expression(right, left)
    if a.ndim == 0 or b.ndim == 0:
        return a * b
    if b.ndim > 2:
        raise TypeError("numpy.dot takes expressions with at most two axes on its right: use @")
    return matmul(a, b)


def _diff(a: Expression, n: int = 1, axis: int = -1) -> Expression:
    for _ in range(n):
        moved = np.moveaxis(a._ids, axis, 0)
        a = a._with(np.moveaxis((a._with(moved[1:]) - a._with(moved[:-1]))._ids, 0, axis))
    return a


def _clip(a: Any, a_min: Any = None, a_max: Any = None) -> Any:
    above = a if a_min is None else np.maximum(a, a_min)
    return above if a_max is None else np.minimum(above, a_max)


def _norm(
    x: Expression, ord: float | None = None, axis: int | None = None, keepdims: bool = False
) -> Expression:
    if ord is not None and axis is None and x.ndim != 1:
        raise TypeError("of a matrix of expressions, numpy.linalg.norm gives only the Frobenius norm")
    if ord is None or ord == 2:
        return elementwise("sqrt", (x**2).sum(axis, keepdims))
    return abs(x).max(axis, keepdims) if ord == np.inf else (abs(x) ** ord).sum(axis, keepdims) ** (1 / ord)


def _trapezoid(y: Expression, x: Any = None, dx: Any = 1.0, axis: int = -1) -> Expression:
    last = y._with(np.moveaxis(y._ids, axis, -1))
    widths = dx if x is None else np.diff(x if np.ndim(x) == 1 else np.moveaxis(x, axis, -1))
    return elementwise("multiply", last[..., 1:] + last[..., :-1], widths).sum(-1) / 2


def _cross(left: Any, right: Any) -> Expression:
    a, b = as_expression(left, right), as_expression(right, left)
    if a.shape[-1:] != (3,) or b.shape[-1:] != (3,):
        raise ValueError("numpy.cross takes expressions whose last axis has 3 entries")
    return a[..., [1, 2, 0]] * b[..., [2, 0, 1]] - a[..., [2, 0, 1]] * b[..., [1, 2, 0]]


def _append(arr: Any, values: Any, axis: int | None = None) -> Expression:
    first = as_expression(arr, values)
    return first._with(np.append(first._ids, as_expression(values, arr)._ids, axis))


_OTHERS: dict[str, Callable[..., Any]] = {
    "append": _append,
    "clip": _clip,
    "cross": _cross,
    "diff": _diff,
    "dot": dot,
    "ndim": lambda a: a.ndim,
    "norm": _norm,
    "outer": lambda a, b: as_expression(a, b).reshape(-1, 1) * as_expression(b, a).ravel(),
    "shape": lambda a: a.shape,
    "size": lambda a: a.size,
    "trace": lambda a: a._with(a._ids.diagonal()).sum(-1),
    "trapezoid": _trapezoid,
    "where": lambda *operands: elementwise("where", *operands),
}


def _arrange(function: Callable[..., Any], arrays: Any, *arguments: Any, **keywords: Any) -> Any:
    builder = builder_for(arrays)

    def ids_in(value: Any) -> Any:
        nested = isinstance(value, (list, tuple)) and owner_of(value) is not None
        return [ids_in(each) for each in value] if nested else builder.ids_of(value)

    result = function(ids_in(arrays), *arguments, **keywords)
    if isinstance(result, (list, tuple)):
        return [Expression(builder.core, ids) for ids in result]
    return Expression(builder.core, result)


def call_function(function: Callable[..., Any], arguments: Any, keywords: Any) -> Any:
    name = function.__name__
    if name in _ARRANGEMENTS and arguments and owner_of(arguments[0]) is not None:
        return _arrange(function, *arguments, **keywords)
    if name in _REDUCTIONS:
        return getattr(arguments[0], _REDUCTIONS[name])(*arguments[1:], **keywords)
    if name in _OTHERS:
        return _OTHERS[name](*arguments, **keywords)
    raise TypeError(f"numpy.{name} does not take thalweg's expressions")


def call_ufunc(ufunc: np.ufunc, method: str, inputs: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
    name = ufunc.__name__
    if "out" in keywords:
        raise TypeError("an array of numbers cannot hold expressions: write a = a + x for a += x")
    if method != "__call__" or keywords:
        raise TypeError(f"with thalweg's expressions, numpy.{name} takes only its operands")
    if name == "matmul":
        return matmul(*inputs)
    if name in _SIGNS:
        return Relation.of(inputs[0], _SIGNS[name], inputs[1])
    if name not in FUNCTIONS:
        raise TypeError(f"numpy.{name} does not take thalweg's expressions")
    return elementwise(name, *inputs)
