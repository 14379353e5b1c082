"""What a solve returns."""

from __future__ import annotations

from functools import cached_property
from typing import Any

from . import _core
from ._arrays import Floats, Indices, indices, shaped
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
        self._first_names = model._core.names(True, min(len(self.x), _MOST_PRINTED))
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
    def _blocks(self) -> dict[str, tuple[bool, Indices]]:
        """For each name of an array: whether it has variables, and their places in its shape."""
        return {name: self._locate(part) for name, part in self._model._named.items()}

    @cached_property
    def _entries(self) -> dict[str, tuple[bool, int]]:
        """The same for each entry's name. A variable wins over a constraint."""
        rows = {name: (False, i) for i, name in enumerate(self.constraint_names)}
        return rows | {name: (True, j) for j, name in enumerate(self.variable_names)}

    def _check_own(self, key: Expression | Constraint) -> None:
        if not hasattr(self, "_model") or getattr(key, "_core", None) is not self._model._core:
            raise KeyError(f"{key!r} is no name, expression or constraint of the solved model")

    def _locate(self, key: str | Expression | Constraint) -> tuple[bool, Any]:
        if isinstance(key, str):
            return self._blocks.get(key) or self._entries[key]
        self._check_own(key)
        places = key._places if isinstance(key, Constraint) else key._variables()
        return isinstance(key, Expression), places.reshape(key.shape)

    def __getitem__(self, key: str | Expression | Constraint) -> Any:
        if isinstance(key, Expression):
            self._check_own(key)
            return shaped(key._core.evaluate(indices(key._ids), self.x, self._parameters), key.shape)
        has_variables, places = self._locate(key)
        return (self.x if has_variables else self.c)[places]

    def multipliers(self, key: str | Expression | Constraint) -> Any:
        """Those of constraints, or of the bounds of variables."""
        has_variables, places = self._locate(key)
        return (self.z if has_variables else self.y)[places]

    def __getstate__(self) -> dict[str, Any]:
        """A copy has the numbers and the names, but not the model."""
        kept = {key: value for key, value in vars(self).items() if key not in ("_model", "_options", "_core")}
        return kept | {key: getattr(self, key) for key in ("variable_names", "constraint_names", "_blocks")}

    def sensitivity(self) -> Sensitivity:
        """The derivatives of this solution by the model's parameters. It warns if they are not valid."""
        if not hasattr(self, "_model") or self._model._core.revision != self._revision:
            raise _core.Error("the model has changed since this solve, or this result is a copy without it")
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
        names = self._first_names
        width = max(map(len, names), default=0)
        lines += [f"  {name:<{width}}  {value: .7g}" for name, value in zip(names, self.x, strict=False)]
        if len(self.x) > len(names):
            lines.append(f"  and {len(self.x) - len(names)} more variables")
        return "\n".join(lines)
