"""The derivatives of a solution by its model's parameters."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Floats, Indices, floats, shaped
from ._expression import Expression
from ._model import Constraint, Parameter


class SensitivityWarning(UserWarning):
    """A solution has no derivatives, so those that are given may be wrong."""


def _places(core: _core.Model, part: Expression | Constraint) -> Indices:
    if part._core is not core:
        raise KeyError(f"{part!r} belongs to another model")
    return part._places if isinstance(part, (Constraint, Parameter)) else part._variables()


@dataclass(frozen=True, eq=False)
class SolutionChange:
    """How a Result changes, to first order. ``change[key]`` is that of variables, or of constraints' multipliers."""

    x: Floats
    y: Floats
    z: Floats
    objective: float
    _core: _core.Model

    def __getitem__(self, key: Expression | Constraint) -> Any:
        _refuse_parameter(key)
        return shaped(
            (self.y if isinstance(key, Constraint) else self.x)[_places(self._core, key)], key.shape
        )


def _refuse_parameter(part: Expression | Constraint) -> None:
    if isinstance(part, Parameter):
        raise TypeError("this needs variables or constraints, and not a parameter")


class Sensitivity:
    """Made by Result.sensitivity. It factorizes once, and each request is a back-solve.

    Wherever it takes variables it takes constraints too, which stand for their multipliers.
    """

    def __init__(self, model: _core.Model, result: _core.Result, options: _core.Options) -> None:
        self._model = model
        self._core = _core.Sensitivity(model, result, options)
        self._sizes = (model.variables, model.constraints, len(model.numbers("parameters")))
        self.caveat: str = self._core.caveat
        if self.caveat:
            warnings.warn(self.caveat, SensitivityWarning, stacklevel=3)

    @property
    def is_valid(self) -> bool:
        """If not, `caveat` says why."""
        return not self.caveat

    def _parameter_places(self, parameter: Parameter) -> Indices:
        if not isinstance(parameter, Parameter):
            raise TypeError("derivatives are by a whole parameter, as Model.parameter returns it")
        return _places(self._model, parameter)

    def forward(self, changes: Mapping[Parameter, ArrayLike]) -> SolutionChange:
        """The change of the solution for these changes of parameters."""
        moves = np.zeros(self._sizes[2])
        for parameter, change in changes.items():
            moves[self._parameter_places(parameter)] = floats(change, parameter.shape)
        return SolutionChange(*self._core.forward(moves), self._model)

    def reverse(self, weights: Mapping[Expression | Constraint, ArrayLike], parameter: Parameter) -> Any:
        """The gradient by the parameter of the sum of these variables, each times its weight."""
        x_weights, y_weights = np.zeros(self._sizes[0]), np.zeros(self._sizes[1])
        for part, weight in weights.items():
            _refuse_parameter(part)
            np.add.at(
                y_weights if isinstance(part, Constraint) else x_weights,
                _places(self._model, part),
                floats(weight, part.shape),
            )
        return shaped(
            self._core.reverse(x_weights, y_weights)[self._parameter_places(parameter)], parameter.shape
        )

    def jacobian(self, of: Expression | Constraint, parameter: Parameter) -> Any:
        """All derivatives, with the axes of `of` and then the parameter's. It takes the cheaper direction."""
        rows, columns = len(_places(self._model, of)), parameter.size
        matrix = np.zeros((rows, columns))
        for k in range(min(rows, columns)):
            if columns <= rows:
                matrix[:, k] = np.ravel(
                    self.forward({parameter: np.eye(1, columns, k).reshape(parameter.shape)})[of]
                )
            else:
                matrix[k] = np.ravel(self.reverse({of: np.eye(1, rows, k).reshape(of.shape)}, parameter))
        return shaped(matrix, of.shape + parameter.shape)

    def reduced_hessian(self, variables: Expression) -> Floats:
        """The Hessian of the optimal objective in these variables, if they were held near their values."""
        _refuse_parameter(variables)
        return self._core.reduced_hessian(_places(self._model, variables)).reshape(
            variables.size, variables.size
        )
