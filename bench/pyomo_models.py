#!/usr/bin/env python3
"""Writes the scalable models of scalable_models.cpp as .nl files, through Pyomo.

Usage: pyomo_models.py FOLDER VARIABLES...
"""

import math
import sys
from pathlib import Path
from typing import Any

import pyomo.environ as pyo


def control(variables: int) -> Any:
    steps = variables // 5 - 1
    dt = 4 / steps
    limits = [None, 0.38, 0.1, None, 1]
    model = pyo.ConcreteModel()
    model.v = v = pyo.Var(range(steps + 1), range(5))
    for (stage, part), variable in v.items():
        variable.value = stage / steps if part == 0 else 0
        if limit := limits[part]:
            variable.bounds = (-limit, limit)
        if part < 4 and stage in (0, steps):
            variable.bounds = (variable.value, variable.value)

    def rate(k: int, part: int) -> Any:
        if part == 3:
            return -9.81 * pyo.sin(v[k, 2]) - v[k, 4] * pyo.cos(v[k, 2])
        return v[k, 4 if part == 1 else part + 1]

    model.motion = pyo.Constraint(
        range(steps),
        range(4),
        rule=lambda _, k, p: (v[k + 1, p] - v[k, p]) / dt == (rate(k, p) + rate(k + 1, p)) / 2,
    )
    model.cost = pyo.Objective(expr=dt * sum(v[k, 4] ** 2 + 10 * v[k, 2] ** 2 for k in range(steps + 1)))
    return model


def elliptic(variables: int) -> Any:
    side = round(math.sqrt(variables / 2))
    h = 1 / (side + 1)
    grid = [(i, j) for i in range(side) for j in range(side)]
    model = pyo.ConcreteModel()
    model.y = y = pyo.Var(grid, bounds=(None, 0.6), initialize=0)
    model.u = u = pyo.Var(grid, bounds=(0, 15), initialize=0)

    def equation(_: Any, i: int, j: int) -> Any:
        around = [(i - 1, j), (i + 1, j), (i, j - 1), (i, j + 1)]
        return h * h * (y[i, j] ** 3 - u[i, j]) == sum(y[p] for p in around if p in y) - 4 * y[i, j]

    def bump(i: int, j: int) -> float:
        return math.sin(math.pi * h * (i + 1)) * math.sin(math.pi * h * (j + 1))

    model.equation = pyo.Constraint(grid, rule=equation)
    model.cost = pyo.Objective(expr=sum((y[p] - bump(*p)) ** 2 + 1e-4 * u[p] ** 2 for p in grid) / len(grid))
    return model


def chain(variables: int) -> Any:
    model = pyo.ConcreteModel()
    model.x = x = pyo.Var(
        range(variables), bounds=(-3, 3), initialize=lambda _, i: 0.8 + 0.5 * math.sin(0.1 * i)
    )
    model.limit = pyo.Constraint(
        range(0, variables - 2, 2), rule=lambda _, i: x[i] * x[i + 1] + pyo.sin(x[i + 2]) <= 1.8
    )
    model.cost = pyo.Objective(
        expr=sum(
            (x[i] ** 2 - 1) ** 2 + 2 * (x[i + 1] - x[i]) ** 2 + 0.3 * math.cos(0.05 * i) * x[i]
            for i in range(variables - 2)
        )
    )
    return model


def main() -> None:
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    folder = Path(sys.argv[1])
    folder.mkdir(parents=True, exist_ok=True)
    for size in sys.argv[2:]:
        for build in (control, elliptic, chain):
            build(int(size)).write(str(folder / f"{build.__name__}-{size}.nl"))


if __name__ == "__main__":
    main()
