"""A problem that is given by Python functions, in the form that the compiled module calls."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._arrays import Floats, Indices, floats, indices


class StructureGrew(Exception):
    """A sparse matrix had an entry where none was expected. Its Structure now has that too."""


class Structure:
    """Where a matrix has had entries so far. A dense one has them everywhere."""

    def __init__(self, shape: tuple[int, int], lower_triangle: bool = False) -> None:
        self._shape, self._lower_triangle = shape, lower_triangle
        self._keys: NDArray[np.int64] = np.zeros(0, dtype=np.int64)  # row * columns + column, ascending

    def entries(self) -> tuple[Indices, Indices]:
        rows, columns = np.divmod(self._keys, max(self._shape[1], 1))
        return indices(rows), indices(columns)

    def values(self, matrix: Any) -> Floats:
        """In the order of the entries."""
        if hasattr(matrix, "tocoo"):
            listed = matrix.tocoo()
            listed = listed.reshape(1, -1) if len(listed.shape) == 1 else listed
            shape, keys, values = (
                listed.shape,
                listed.row.astype(np.int64) * self._shape[1] + listed.col,
                listed.data,
            )
        else:
            dense = np.atleast_2d(matrix @ np.eye(self._shape[1]) if hasattr(matrix, "matvec") else matrix)
            shape, keys, values = dense.shape, np.arange(dense.size), floats(dense)
        if shape != self._shape:
            raise ValueError(f"a derivative has the shape {shape}, where {self._shape} is needed")
        if self._lower_triangle:
            wanted = keys // shape[1] >= keys % shape[1]
            keys, values = keys[wanted], values[wanted]
        places = np.searchsorted(self._keys, keys)
        if (np.append(self._keys, -1)[places] != keys).any():
            self._keys = np.union1d(self._keys, keys)
            raise StructureGrew
        return floats(np.bincount(places, values, len(self._keys)))

    def learn(self, matrix: Any) -> None:
        try:
            self.values(matrix)
        except StructureGrew:
            pass


def differences(function: Callable[[Floats], Floats], x: Floats, lower: Floats, upper: Floats) -> Floats:
    """The Jacobian to second order, from points within the bounds."""
    centre = function(x)
    matrix = np.zeros((len(centre), len(x)))
    for j, size in enumerate(np.finfo(float).eps ** (1 / 3) * np.maximum(1, abs(x))):

        def at(step: float, j: int = j) -> Floats:
            moved = x.copy()
            moved[j] += step
            return function(moved)

        above, below = upper[j] - x[j], x[j] - lower[j]
        if min(above, below) >= size:
            matrix[:, j] = (at(size) - at(-size)) / (2 * size)
        elif max(above, below) > 0:
            step = min(size, above / 2) if above > below else -min(size, below / 2)
            matrix[:, j] = (4 * at(step) - at(2 * step) - 3 * centre) / (2 * step)
    return matrix


@dataclass
class Rows:
    """Some constraints. `hessian` is that of their sum with weights, and None if they are linear."""

    function: Callable[[Floats], Floats]
    jacobian: Callable[[Floats], Any]
    hessian: Callable[[Floats, Floats], Any] | None
    lower: Floats
    upper: Floats


class Functions:
    def __init__(
        self,
        objective: Callable[[Floats], Floats],
        gradient: Callable[[Floats], Floats],
        hessian: Callable[[Floats], Any] | None,
        blocks: list[Rows],
        start: Floats,
        bounds: tuple[Floats, Floats],
    ) -> None:
        """Without `hessian`, the solver approximates all second derivatives."""
        self.objective, self.gradient = objective, gradient
        self.x_start, (self.x_lower, self.x_upper) = start, bounds
        self.c_lower = _joined([block.lower for block in blocks])
        self.c_upper = _joined([block.upper for block in blocks])
        self._hessian, self._blocks = hessian, blocks
        self._firsts = np.cumsum([0] + [len(block.lower) for block in blocks])
        n = len(start)
        self._jacobians = [Structure((len(block.lower), n)) for block in blocks]
        self._hessians = [
            Structure((n, n), True) for _ in range(1 + sum(b.hessian is not None for b in blocks))
        ]

    def learn_structure(self, x: Floats) -> None:
        for structure, block in zip(self._jacobians, self._blocks, strict=True):
            structure.learn(block.jacobian(x))
        if self._hessian is not None:
            weights = np.random.default_rng(0).uniform(1, 2, len(self.c_lower))
            for structure, matrix in zip(self._hessians, self._hessian_parts(x, weights), strict=True):
                structure.learn(matrix)

    def split(self, by_row: Floats) -> list[Floats]:
        """One array for each block."""
        return [by_row[first:end] for first, end in zip(self._firsts, self._firsts[1:], strict=False)]

    @property
    def jacobian_entries(self) -> tuple[Indices, Indices]:
        parts = [structure.entries() for structure in self._jacobians]
        rows = [part[0] + first for part, first in zip(parts, self._firsts, strict=False)]
        return indices(_joined(rows)), indices(_joined([part[1] for part in parts]))

    @property
    def hessian_entries(self) -> tuple[Indices, Indices] | None:
        if self._hessian is None:
            return None
        rows, columns = zip(*(structure.entries() for structure in self._hessians), strict=True)
        return indices(np.concatenate(rows)), indices(np.concatenate(columns))

    def constraints(self, x: Floats) -> Floats:
        return _joined([block.function(x) for block in self._blocks])

    def jacobian(self, x: Floats) -> Floats:
        return _joined(
            [
                each.values(block.jacobian(x))
                for each, block in zip(self._jacobians, self._blocks, strict=True)
            ]
        )

    def _hessian_parts(self, x: Floats, y: Floats) -> list[Any]:
        assert self._hessian is not None
        weighted = zip(self._blocks, self.split(y), strict=True)
        return [
            self._hessian(x),
            *(block.hessian(x, part) for block, part in weighted if block.hessian is not None),
        ]

    def hessian(self, x: Floats, objective_weight: float, y: Floats) -> Floats:
        parts = [
            each.values(matrix)
            for each, matrix in zip(self._hessians, self._hessian_parts(x, y), strict=True)
        ]
        return _joined([objective_weight * parts[0], *parts[1:]])


def _joined(parts: list[Any]) -> Floats:
    return floats(np.concatenate(parts)) if parts else np.zeros(0)
