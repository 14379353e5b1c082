"""A method for scipy.optimize.minimize."""

from __future__ import annotations

import inspect
from collections import Counter
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Floats, floats
from ._functions import Functions, Rows, StructureGrew, differences
from ._solver import Progress, core_options, log_sink, watcher

# A result's `status` is the place in this list.
STATUSES = "optimal acceptable infeasible unbounded singular iteration_limit time_limit interrupted evaluation_error stalled".split()
_MOST_FOR_FULL_BFGS = 500
# What differences can resolve.
_DIFFERENCED_TOLERANCES = {"tol": 1e-6, "acceptable_tol": 1e-5}


def _bounds(bounds: Any, n: int) -> tuple[Floats, Floats]:
    if bounds is None:
        return floats(-np.inf, (n,)), floats(np.inf, (n,))
    if hasattr(bounds, "lb"):
        return floats(bounds.lb, (n,)), floats(bounds.ub, (n,))
    pairs = list(bounds)
    if len(pairs) not in (1, n):
        raise ValueError(f"there are {len(pairs)} pairs of bounds for {n} variables")
    lower = [-np.inf if low is None else np.squeeze(low) for low, _ in pairs]
    upper = [np.inf if high is None else np.squeeze(high) for _, high in pairs]
    return floats(lower, (n,)), floats(upper, (n,))


class _Translation:
    """Turns SciPy's arguments into functions, and notes which derivatives they lack."""

    def __init__(self, x0: ArrayLike, bounds: Any) -> None:
        self.bounds = _bounds(bounds, np.size(x0))
        self.start = floats(np.clip(floats(x0), *self.bounds))
        self.differenced = self.lacks_hessian = False
        self.calls: Counter[str] = Counter()

    def counted(self, kind: str, function: Callable[..., Any], args: tuple[Any, ...]) -> Callable[..., Any]:
        def call(*point: Floats) -> Any:
            self.calls[kind] += 1
            return function(*point, *args)

        return call

    def derivative(
        self, given: Any, function: Callable[[Floats], Floats], kind: str, args: tuple[Any, ...]
    ) -> Callable[[Floats], Any]:
        if callable(given):
            return self.counted(kind, given, args)
        self.differenced = True
        return lambda x: differences(function, x, *self.bounds)

    def rows(self, constraint: Any) -> Rows:
        if np.any(getattr(constraint, "keep_feasible", False)):
            raise ValueError(
                "thalweg keeps bounds feasible throughout, but not constraints: leave out keep_feasible"
            )
        if hasattr(constraint, "A"):
            matrix = constraint.A
            size = (matrix.shape[0],)
            return Rows(
                lambda x: floats(matrix @ x),
                lambda _: matrix,
                None,
                floats(constraint.lb, size),
                floats(constraint.ub, size),
            )
        if isinstance(constraint, Mapping):
            kind = str(constraint.get("type")).lower()
            if kind not in ("eq", "ineq") or "fun" not in constraint:
                raise ValueError("a constraint's dictionary needs 'fun', and a 'type' of 'eq' or 'ineq'")
            fun, jac, hess, args = (
                constraint["fun"],
                constraint.get("jac"),
                None,
                tuple(constraint.get("args", ())),
            )
            lower, upper = 0.0, 0.0 if kind == "eq" else np.inf
        else:
            fun, jac, hess, args = constraint.fun, constraint.jac, constraint.hess, ()
            lower, upper = constraint.lb, constraint.ub

        def function(x: Floats) -> Floats:
            return floats(fun(x, *args))

        size = function(self.start.copy()).shape
        self.lacks_hessian |= not callable(hess)
        return Rows(
            function,
            self.derivative(jac, function, "constraints", args),
            hess if callable(hess) else None,
            floats(lower, size),
            floats(upper, size),
        )


def _watch(callback: Callable[..., Any] | None, seen: list[Progress]) -> Callable[[Progress], bool]:
    """Calls back in the form that the callback's signature asks for, and keeps the latest iterate."""
    from scipy.optimize import OptimizeResult

    try:
        names = list(inspect.signature(callback).parameters) if callback is not None else []
    except (TypeError, ValueError):
        names = []
    count = 0

    def watch(now: Progress) -> bool:
        nonlocal count
        seen[:] = [now]
        if callback is None or now.iteration == 0:
            return False
        count += 1
        state = OptimizeResult(
            x=now.x, fun=now.objective, nit=count, constr_violation=now.violation, optimality=now.stationarity
        )
        if names == ["intermediate_result"]:
            callback(intermediate_result=state)
            return False
        if len(names) == 2:  # the form of trust-constr
            return bool(callback(now.x.copy(), state))
        callback(now.x.copy())
        return False

    return watch


def minimize(
    fun: Callable[..., Any],
    x0: ArrayLike,
    args: tuple[Any, ...] = (),
    jac: Any = None,
    hess: Any = None,
    hessp: Any = None,
    bounds: Any = None,
    constraints: Any = (),
    callback: Callable[..., Any] | None = None,
    **options: Any,
) -> Any:
    """Pass this as ``method`` to scipy.optimize.minimize, which then returns an OptimizeResult.

    ``options`` has thalweg's own, and ``maxiter`` and ``disp``. The result's ``v`` has the multipliers of each
    constraint object and then of the bounds, as with trust-constr.
    """
    from scipy.optimize import OptimizeResult

    problem = _Translation(x0, bounds)
    n = len(problem.start)
    counted = problem.counted("nfev", fun, args)

    def objective(x: Floats) -> Floats:
        return floats(counted(x))

    slopes = problem.derivative(jac, objective, "njev", args)
    single = isinstance(constraints, Mapping) or hasattr(constraints, "lb")
    blocks = [problem.rows(each) for each in ([constraints] if single else constraints or ())]
    hessian = problem.counted("nhev", hess, args) if callable(hess) else None
    if hessian is None and callable(hessp) and n <= _MOST_FOR_FULL_BFGS:
        product = problem.counted("nhev", hessp, args)

        def hessian(x: Floats) -> Floats:
            return np.array([product(x, unit) for unit in np.eye(n)])

    log = options.pop("disp", False)
    settings: dict[str, Any] = dict(_DIFFERENCED_TOLERANCES) if problem.differenced else {}
    if hessian is None or problem.lacks_hessian:
        hessian, settings["hessian"] = None, "bfgs" if n <= _MOST_FOR_FULL_BFGS else "lbfgs"
    settings |= {
        "max_iter" if name == "maxiter" else name: value
        for name, value in options.items()
        if value is not None
    }

    functions = Functions(
        objective, lambda x: floats(slopes(x)), hessian, blocks, problem.start, problem.bounds
    )
    # A sparse matrix may leave out what is zero at the start, so its structure is also read at an irregular point.
    nearby = problem.start + np.random.default_rng(0).uniform(1e-3, 1e-2, n) * np.maximum(
        1, abs(problem.start)
    ) * np.where(problem.start < problem.bounds[1], 1, -1)
    functions.learn_structure(floats(np.clip(nearby, *problem.bounds)))

    seen: list[Progress] = []
    watch = watcher(_watch(callback, seen))
    point, iterations = None, 0
    while True:
        try:
            result = _core.Solver(core_options(settings)).solve_functions(
                functions, point, log_sink(log), watch
            )
            break
        except StructureGrew:
            if seen:
                last = seen.pop()
                point, iterations = (last.x, last.y, last.z), iterations + last.iteration
                if "max_iter" in settings:
                    settings["max_iter"] -= last.iteration
    return OptimizeResult(
        x=result.x,
        fun=result.objective,
        success=result.status in STATUSES[:2],
        status=STATUSES.index(result.status),
        message=f"{result.status}{': ' if result.message else ''}{result.message}",
        nit=iterations + result.iterations,
        **{kind: problem.calls[kind] for kind in ("nfev", "njev", "nhev")},
        constr=functions.split(result.c),
        v=[*functions.split(result.y), *([result.z] if bounds is not None else [])],
        constr_violation=result.violation,
        optimality=result.stationarity,
    )
