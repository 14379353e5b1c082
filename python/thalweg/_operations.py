"""NumPy's elementwise functions, by their names, in the operations of the compiled module.

They work on the numbers of expressions, singly or in arrays, as the builder does.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, Protocol

from ._core import Op


class Builder(Protocol):
    def constant(self, value: float, /) -> Any: ...
    def apply(self, op: Op, a: Any, b: Any = ..., c: Any = ..., /) -> Any: ...


def _direct(op: Op) -> Callable[..., Any]:
    return lambda f, *operands: f.apply(op, *operands)


def _times(f: Builder, factor: float, a: Any) -> Any:
    return f.apply(Op.multiply, f.constant(factor), a)


def _square(f: Builder, a: Any) -> Any:
    return f.apply(Op.power, a, f.constant(2))


def _not(f: Builder, a: Any) -> Any:
    return f.apply(Op.equal, a, f.constant(0))


def _floor(f: Builder, a: Any) -> Any:
    whole = f.apply(Op.truncate, a)
    return f.apply(Op.subtract, whole, f.apply(Op.less, a, whole))


def _sign(f: Builder, a: Any) -> Any:
    zero = f.constant(0)
    return f.apply(Op.subtract, f.apply(Op.less, zero, a), f.apply(Op.less, a, zero))


def _maximum(f: Builder, a: Any, b: Any) -> Any:
    return f.apply(Op.select, f.apply(Op.less_equal, b, a), a, b)


def _minimum(f: Builder, a: Any, b: Any) -> Any:
    return f.apply(Op.select, f.apply(Op.less_equal, a, b), a, b)


def _log1p(f: Builder, a: Any) -> Any:
    return f.apply(Op.log, f.apply(Op.add, f.constant(1), a))


def _logaddexp(f: Builder, a: Any, b: Any) -> Any:
    """Each side of the choice is the whole smooth function, in a form that cannot overflow there."""

    def from_larger(larger: Any, smaller: Any) -> Any:
        return f.apply(Op.add, larger, _log1p(f, f.apply(Op.exp, f.apply(Op.subtract, smaller, larger))))

    return f.apply(Op.select, f.apply(Op.less, b, a), from_larger(a, b), from_larger(b, a))


def _fmod(f: Builder, a: Any, b: Any) -> Any:
    quotient = f.apply(Op.truncate, f.apply(Op.divide, a, b))
    return f.apply(Op.subtract, a, f.apply(Op.multiply, b, quotient))


def _copysign(f: Builder, a: Any, b: Any) -> Any:
    size = f.apply(Op.abs, a)
    return f.apply(Op.select, f.apply(Op.less, b, f.constant(0)), f.apply(Op.negate, size), size)


_SAME_NAME = (
    "sqrt exp log sin cos tan sinh cosh tanh add subtract multiply divide power less less_equal equal"
)
_INVERSES = "sin cos tan sinh cosh tanh tan2"

FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: _direct(Op[name]) for name in _SAME_NAME.split()},
    **{f"arc{name}": _direct(Op[f"a{name}"]) for name in _INVERSES.split()},
    "absolute": _direct(Op.abs),
    "fabs": _direct(Op.abs),
    "negative": _direct(Op.negate),
    "trunc": _direct(Op.truncate),
    "float_power": _direct(Op.power),
    "where": _direct(Op.select),
    "positive": lambda f, a: a,
    "conjugate": lambda f, a: a,
    "square": _square,
    "reciprocal": lambda f, a: f.apply(Op.divide, f.constant(1), a),
    "exp2": lambda f, a: f.apply(Op.power, f.constant(2), a),
    "expm1": lambda f, a: f.apply(Op.subtract, f.apply(Op.exp, a), f.constant(1)),
    "log1p": _log1p,
    "log2": lambda f, a: _times(f, 1 / math.log(2), f.apply(Op.log, a)),
    "log10": lambda f, a: _times(f, 1 / math.log(10), f.apply(Op.log, a)),
    "logaddexp": _logaddexp,
    "hypot": lambda f, a, b: f.apply(Op.sqrt, f.apply(Op.add, _square(f, a), _square(f, b))),
    **dict.fromkeys(["deg2rad", "radians"], lambda f, a: _times(f, math.pi / 180, a)),
    **dict.fromkeys(["rad2deg", "degrees"], lambda f, a: _times(f, 180 / math.pi, a)),
    **dict.fromkeys(["maximum", "fmax"], _maximum),
    **dict.fromkeys(["minimum", "fmin"], _minimum),
    "sign": _sign,
    "copysign": _copysign,
    "floor": _floor,
    "ceil": lambda f, a: f.apply(Op.negate, _floor(f, f.apply(Op.negate, a))),
    "fmod": _fmod,
    "not_equal": lambda f, a, b: _not(f, f.apply(Op.equal, a, b)),
    "logical_not": _not,
    "logical_and": lambda f, a, b: _not(f, f.apply(Op.add, _not(f, a), _not(f, b))),
    "logical_or": lambda f, a, b: _not(f, f.apply(Op.multiply, _not(f, a), _not(f, b))),
}
