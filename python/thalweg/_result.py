"""What a solve returns."""

from __future__ import annotations

from functools import cached_property
from typing import Any

from . import _core
from ._arrays import Floats, indices, shaped
from ._expression import Expression
from ._model import Constraint, Model
from ._sensitivity import Sensitivity

_MOST_PRINTED = 10


class Result:
    """The best point of a solve. Its multipliers satisfy ∇f + Jᵀy + z = 0.

    ``result[key]`` is the value of an expression or a constraint, or of whatever has that name.
    """

    def __init__(self, model: Model, options: _core.Options, core: _core.Result) -> None:
        self._model, self._options, self._core = model, options, core
        self._revision = model._core.revision
        self._parameters = model._core.numbers("parameters")
        self.status: str = core.status
        self.message: str = core.message
        self.objective: float = core.objective
        self.violation: float = core.violation
        self.stationarity: float = core.stationarity
        self.gap: float = core.gap
        self.iterations: int = core.iterations
        self.seconds: float = core.seconds
        self.x: Floats = core.x
        self.c: Floats = core.c
        self.y: Floats = core.y
        self.z: Floats = core.z
        self.ray: Floats = core.ray
        self.conflict: tuple[Floats, Floats] = core.conflict
        self.device: str = core.device
        self.linear_solver: str = core.linear_solver
        self.notes: list[str] = model._core.notes()
        self.warnings: list[str] = core.warnings

    @property
    def success(self) -> bool:
        """Whether the status is optimal or acceptable."""
        return self.status in ("optimal", "acceptable")

    @cached_property
    def variable_names(self) -> list[str]:
        return self._model._core.names(True, len(self.x))

    @cached_property
    def constraint_names(self) -> list[str]:
        return self._model._core.names(False, len(self.c))

    @cached_property
    def _places(self) -> dict[str, int]:
        """Of a constraint, or −1 − j for variable j, which wins if they share a name."""
        rows = {name: i for i, name in enumerate(self.constraint_names)}
        return rows | {name: -1 - j for j, name in enumerate(self.variable_names)}

    def _find(self, key: str | Expression | Constraint) -> Expression | Constraint:
        core = self._model._core
        if not isinstance(key, str):
            if getattr(key, "_core", None) is not core:
                raise KeyError(f"{key!r} is no name, expression or constraint of the solved model")
            return key
        if key in self._model._named:
            return self._model._named[key]
        place = self._places[key]
        return Expression(core, place) if place < 0 else Constraint(core, place)

    def __getitem__(self, key: str | Expression | Constraint) -> Any:
        part = self._find(key)
        if isinstance(part, Constraint):
            return shaped(self.c[part._places], part.shape)
        return shaped(part._core.evaluate(indices(part._ids), self.x, self._parameters), part.shape)

    def multipliers(self, key: str | Expression | Constraint) -> Any:
        """Those of constraints, or of the bounds of variables."""
        part = self._find(key)
        return shaped(
            self.y[part._places] if isinstance(part, Constraint) else self.z[part._variables()], part.shape
        )

    def sensitivity(self) -> Sensitivity:
        """The derivatives of this solution by the model's parameters. It warns if they are not valid."""
        if self._model._core.revision != self._revision:
            raise _core.Error("the model has changed since this solve")
        return Sensitivity(self._model._core, self._core, self._options)

    def __repr__(self) -> str:
        lines = [
            f"status      {self.status}{': ' if self.message else ''}{self.message}",
            f"objective   {self.objective:.10g}",
            f"iterations  {self.iterations}",
            *([] if self.success else [f"violation   {self.violation:.2e}"]),
            *(f"note        {note}" for note in self.notes),
            *(f"warning     {warning}" for warning in self.warnings),
        ]
        names = self._model._core.names(True, min(len(self.x), _MOST_PRINTED))
        width = max(map(len, names), default=0)
        lines += [f"  {name:<{width}}  {value: .7g}" for name, value in zip(names, self.x, strict=False)]
        if len(self.x) > len(names):
            lines.append(f"  and {len(self.x) - len(names)} more variables")
        return "\n".join(lines)
