"""A nonlinear program stated with arrays of expressions."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Indices, floats, indices, read_only
from ._expression import ArrayBuilder, Expression, Relation


def _bounds(lower: ArrayLike | None, upper: ArrayLike | None) -> tuple[ArrayLike, ArrayLike]:
    return -np.inf if lower is None else lower, np.inf if upper is None else upper


def _numbers_at_places(part: str, meaning: str) -> property:
    def get(self: Parameter | Constraint) -> Any:
        return read_only(self._core.numbers(part)[self._places], self.shape)

    def put(self: Parameter | Constraint, values: ArrayLike) -> None:
        self._core.set_numbers(part, self._places, floats(values, self.shape))

    return property(get, put, doc=f"The {meaning}. Assigning keeps the model's derivatives.")


class Parameter(Expression):
    """Numbers in a model's formulas that may change between solves."""

    def __init__(self, core: _core.Model, ids: ArrayLike, places: Indices) -> None:
        super().__init__(core, ids)
        self._places = places

    value = _numbers_at_places("parameters", "present values")


class Constraint:
    """An array of a model's constraints."""

    def __init__(self, core: _core.Model, places: ArrayLike) -> None:
        self._core = core
        self._places = indices(places)
        self.shape = np.shape(places)

    lower = _numbers_at_places("c_lower", "lower bounds")
    upper = _numbers_at_places("c_upper", "upper bounds")

    def __getitem__(self, key: Any) -> Constraint:
        return Constraint(self._core, self._places.reshape(self.shape)[key])

    def __repr__(self) -> str:
        return f"<thalweg.Constraint of shape {self.shape}>"


class Model:
    """A nonlinear program. Its formulas are differentiated exactly, and run as kernels on any device."""

    def __init__(self, name: str = "") -> None:
        self._core = _core.Model(name)
        self._named: dict[str, Expression | Constraint] = {}

    @staticmethod
    def read(
        file: str | os.PathLike[str],
        parameters: Mapping[str, object] | None = None,
        *,
        relax_integers: bool = False,
    ) -> Model:
        """Reads a .nl, .sif, .mps, .qps or .m file. `parameters` sets a SIF file's own."""
        model = Model()
        model._core.read(
            file, {name: str(value) for name, value in (parameters or {}).items()}, relax_integers
        )
        return model

    @property
    def name(self) -> str:
        return self._core.name

    @property
    def variables(self) -> Expression:
        """All of them, in the order of Result.x."""
        return Expression(self._core, -1 - np.arange(self._core.variables))

    @property
    def constraints(self) -> Constraint:
        """All of them, in the order of Result.c."""
        return Constraint(self._core, np.arange(self._core.constraints))

    def __repr__(self) -> str:
        return f"<thalweg.Model {self.name!r}: {self._core.variables} variables, {self._core.constraints} constraints>"

    def _check_unused(self, name: str) -> None:
        if name in self._named:
            raise ValueError(f"the model has something named {name!r} already")

    def variable(
        self,
        shape: int | tuple[int, ...] = (),
        *,
        start: ArrayLike = 0.0,
        lower: ArrayLike | None = None,
        upper: ArrayLike | None = None,
        name: str = "",
    ) -> Expression:
        """Adds an array of variables. The start and the bounds are broadcast to its shape."""
        self._check_unused(name)
        shape = np.broadcast_shapes(shape)
        lower, upper = _bounds(lower, upper)
        ids = self._core.add_variables(
            floats(start, shape), floats(lower, shape), floats(upper, shape), name, shape
        )
        variables = Expression(self._core, ids.reshape(shape))
        if name:
            self._named[name] = variables
        return variables

    def parameter(self, value: ArrayLike) -> Parameter:
        """Adds an array of parameters, with this value."""
        first = len(self._core.numbers("parameters"))
        ids = self._core.add_parameters(floats(value))
        return Parameter(self._core, ids.reshape(np.shape(value)), indices(first + np.arange(len(ids))))

    def _add_objective(self, term: Any, maximise: bool) -> None:
        ids = ArrayBuilder(self._core).ids_of(term)
        if ids.size != 1:
            raise ValueError(f"an objective is one number, but this has the shape {ids.shape}: use .sum()")
        self._core.add_objective(int(ids.item()), maximise)

    def minimise(self, term: Expression | float) -> None:
        """Adds a term to the objective. A model either minimises or maximises."""
        self._add_objective(term, False)

    def maximise(self, term: Expression | float) -> None:
        """Adds a term to the objective. A model either minimises or maximises."""
        self._add_objective(term, True)

    minimize, maximize = minimise, maximise

    def constrain(
        self,
        relation: Relation | Expression,
        *,
        lower: ArrayLike | None = None,
        upper: ArrayLike | None = None,
        name: str = "",
    ) -> Constraint:
        """Adds constraints: a relation with <=, >= or ==, or an expression with its bounds."""
        self._check_unused(name)
        if isinstance(relation, Relation):
            if relation.sign not in ("<=", ">=", "==") or lower is not None or upper is not None:
                raise ValueError("a constraint is a relation with <=, >= or ==, or an expression with bounds")
            lower = None if relation.sign == "<=" else relation.bound
            upper = None if relation.sign == ">=" else relation.bound
            relation = relation.body
        elif not isinstance(relation, Expression):
            raise TypeError(
                f"a constraint needs one of the model's variables, but this is a {type(relation).__name__}"
            )
        elif lower is None and upper is None:
            raise ValueError("a constraint needs a comparison, or a lower or an upper bound")
        bounds = _bounds(lower, upper)
        ids = ArrayBuilder(self._core).ids_of(relation)
        shape = np.broadcast_shapes(ids.shape, *map(np.shape, bounds))
        places = self._core.add_constraints(
            indices(np.broadcast_to(ids, shape)),
            floats(bounds[0], shape),
            floats(bounds[1], shape),
            name,
            shape,
        )
        constraints = Constraint(self._core, places.reshape(shape))
        if name:
            self._named[name] = constraints
        return constraints

    def complement(self, body: Expression, variables: Expression, *, name: str = "") -> Constraint:
        """Makes `body` zero while its variable is between its bounds; at the lower one it may be positive, and at the upper negative."""
        ArrayBuilder(self._core).ids_of(variables)  # refuses another model's
        places = variables._variables()
        if body.shape != variables.shape:
            raise ValueError(f"the shapes {body.shape} and {variables.shape} of a complement differ")
        constraints = self.constrain(body, lower=-np.inf, name=name)
        self._core.add_complements(constraints._places, places)
        return constraints
