"""The flat arrays that the compiled module takes."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.int32]


def floats(values: ArrayLike, shape: tuple[int, ...] | None = None) -> Floats:
    """A flat copy or view, after broadcasting to the shape if there is one."""
    if np.iscomplexobj(values):
        raise TypeError("thalweg takes only real numbers")
    array = np.asarray(values, dtype=np.float64)
    return np.ascontiguousarray(array if shape is None else np.broadcast_to(array, shape)).reshape(-1)


def indices(values: ArrayLike) -> Indices:
    return np.ascontiguousarray(values, dtype=np.int32).reshape(-1)


def shaped(values: Floats, shape: tuple[int, ...]) -> Any:
    """An array of this shape, or a number if it has no axes."""
    return values.reshape(shape)[()]


def read_only(values: Floats, shape: tuple[int, ...]) -> Any:
    """For a copy of a model's numbers, where a change to an entry would otherwise be lost unnoticed."""
    values.flags.writeable = False
    return shaped(values, shape)
