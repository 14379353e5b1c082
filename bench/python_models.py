"""Times the Python package: stating a large model, and CasADi's problems against CasADi's own Ipopt.

Usage: python bench/python_models.py [--variables N] [--repeats N]
It needs thalweg and casadi. Both solvers use one thread, and each time is the best of the repeats.
"""

import argparse
import os
import time
from collections.abc import Callable
from typing import Any

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import casadi as ca  # noqa: E402
import numpy as np  # noqa: E402
import thalweg  # noqa: E402

Problem = tuple[dict[str, Any], dict[str, Any]]  # for nlpsol, and for its call


def crane(variables: int) -> thalweg.Model:
    """The model `control` of scalable_models.cpp."""
    steps = variables // 5 - 1
    dt = 4 / steps
    limit = np.array([np.inf, 0.38, 0.1, np.inf])
    model = thalweg.Model("control")
    path = np.outer(np.linspace(0, 1, steps + 1), [1, 0, 0, 0])
    state = model.variable(path.shape, start=path, lower=-limit, upper=limit, name="state")
    push = model.variable(steps + 1, lower=-1, upper=1, name="push")
    state[[0, -1]].fix(path[[0, -1]])
    _, speed, angle, swing = state.T
    rate: Any = np.stack([speed, push, swing, -9.81 * np.sin(angle) - push * np.cos(angle)], axis=1)
    model.constrain((state[1:] - state[:-1]) / dt == (rate[1:] + rate[:-1]) / 2)
    model.minimise(dt * (push**2 + 10 * angle**2).sum())
    return model


def runge_kutta(rate: Callable[[Any, Any], Any], x: Any, u: Any, h: Any) -> Any:
    k1 = rate(x, u)
    k2 = rate(x + h / 2 * k1, u)
    k3 = rate(x + h / 2 * k2, u)
    return x + h / 6 * (k1 + 2 * k2 + 2 * k3 + rate(x + h * k3, u))


def control_problem(
    x: Any, u: Any, cost: Any, gaps: list[Any], first: list[float], limits: tuple[list[float], float]
) -> Problem:
    """The first state is a parameter, and the limits are symmetric."""
    p = ca.SX.sym("p", x.size1())
    bound = np.r_[np.tile(limits[0], x.size2()), np.full(u.numel(), limits[1])]
    problem = {"x": ca.vertcat(ca.vec(x), ca.vec(u)), "p": p, "f": cost, "g": ca.vertcat(x[:, 0] - p, *gaps)}
    start = np.r_[np.tile(first, x.size2()), np.zeros(u.numel())]
    return problem, {"x0": start, "p": first, "lbx": -bound, "ubx": bound, "lbg": 0, "ubg": 0}


def cart_pole(steps: int = 200) -> Problem:
    """A tilted pole is brought upright, by multiple shooting with the classical Runge–Kutta rule."""

    def rate(s: Any, force: Any) -> Any:
        sine, cosine = ca.sin(s[1]), ca.cos(s[1])
        cart = (force + 0.3 * sine * (0.5 * s[3] ** 2 - 9.81 * cosine)) / (1 + 0.3 * sine**2)
        return ca.vertcat(s[2], s[3], cart, (9.81 * sine - cart * cosine) / 0.5)

    x, u, h = ca.SX.sym("x", 4, steps + 1), ca.SX.sym("u", steps), 3 / steps
    gaps = [x[:, k + 1] - runge_kutta(rate, x[:, k], u[k], h) for k in range(steps)]
    return control_problem(
        x, u, h * (ca.sumsqr(x) + 0.05 * ca.sumsqr(u)), gaps, [0, 0.5, 0, 0], ([1.2, 9, 9, 9], 10)
    )


def reactor(steps: int = 500) -> Problem:
    """An exothermic stirred tank is cooled to its steady state, by Hermite–Simpson collocation."""

    def rate(s: Any, cooling: Any) -> Any:
        reaction = (s[1] + 0.5) * ca.exp(25 * s[0] / (s[0] + 2))
        return ca.vertcat(reaction - (2 + cooling) * (s[0] + 0.25), 0.5 - s[1] - reaction)

    x, u, h = ca.SX.sym("x", 2, 2 * steps + 1), ca.SX.sym("u", steps), 0.78 / steps
    gaps = []
    for k in range(steps):
        left, middle, right = (x[:, 2 * k + j] for j in range(3))
        slopes = [rate(each, u[k]) for each in (left, middle, right)]
        gaps += [
            right - left - h / 6 * (slopes[0] + 4 * slopes[1] + slopes[2]),
            middle - (left + right) / 2 - h / 8 * (slopes[0] - slopes[2]),
        ]
    return control_problem(
        x, u, h * (ca.sumsqr(x) / 2 + 0.1 * ca.sumsqr(u)), gaps, [0.05, 0], ([0.2, 0.3], 1.5)
    )


def quadrotor(steps: int = 100) -> Problem:
    """Twelve states return to a hover, by multiple shooting with Euler's rule."""

    def rate(s: Any, u: Any) -> Any:
        (sr, sp, sy), (cr, cp, cy) = ca.vertsplit(ca.sin(s[3:6])), ca.vertsplit(ca.cos(s[3:6]))
        lift = (9.81 + u[0]) * ca.vertcat(cr * sp * cy + sr * sy, cr * sp * sy - sr * cy, cr * cp)
        turn = sr * s[10] + cr * s[11]
        angles = ca.vertcat(s[9] + turn * sp / cp, cr * s[10] - sr * s[11], turn / cp)
        inertia = ca.DM([0.1, 0.1, 0.2])
        return ca.vertcat(
            s[6:9], angles, lift - ca.DM([0, 0, 9.81]), (u[1:] - ca.cross(s[9:], inertia * s[9:])) / inertia
        )

    x, u, h = ca.SX.sym("x", 12, steps + 1), ca.SX.sym("u", 4, steps), 4 / steps
    gaps = [x[:, k + 1] - x[:, k] - h * rate(x[:, k], u[:, k]) for k in range(steps)]
    first = [2, -1.5, 1, 0, 0, 0.5] + [0.0] * 6
    return control_problem(
        x, u, h * (ca.sumsqr(x) + 0.1 * ca.sumsqr(u)), gaps, first, ([9, 9, 9, 0.3, 0.3, 3] + [1.0] * 6, 2)
    )


def timed(action: Callable[[], Any]) -> tuple[Any, float]:
    begun = time.perf_counter()
    result = action()
    return result, time.perf_counter() - begun


class Run:
    """One solver on one problem. `first` includes the set-up, and `later` is the best of the further solves."""

    def __init__(self, make: Callable[..., Any], name: str, problem: Problem) -> None:
        options = {"ipopt.print_level": 0, "ipopt.sb": "yes", "print_time": False}
        self._solver, making = timed(lambda: make(name, "ipopt", problem[0], options))
        self._solve = lambda: self._solver(**problem[1])
        self.result, solving = timed(self._solve)
        self.first, self.later = making + solving, float("inf")
        if not self._solver.stats()["success"]:
            raise SystemExit(f"{name}: {self._solver.stats()['return_status']}")
        self.iterations = self._solver.stats()["iter_count"]

    def solve_again(self) -> None:
        self.later = min(self.later, timed(self._solve)[1])


def compare(name: str, problem: Problem, repeats: int) -> None:
    ours, theirs = Run(thalweg.nlpsol, name, problem), Run(ca.nlpsol, name, problem)
    for _ in range(repeats):  # in turn, so that a slow spell of the machine hits both
        ours.solve_again()
        theirs.solve_again()
    difference = abs(float(ours.result["f"] / theirs.result["f"]) - 1)
    print(
        f"| {name} | {ours.result['x'].numel()} | {difference:.0e} | {ours.iterations}, {theirs.iterations} "
        f"| {1e3 * ours.later:.1f} | {theirs.later / ours.later:.1f} | {theirs.first / ours.first:.1f} |"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--variables", type=int, default=1_000_000)
    parser.add_argument("--repeats", type=int, default=20)
    arguments = parser.parse_args()
    print(
        "| model | variables | objectives differ by | iterations: ours, Ipopt | our solve, ms | speed | with set-up |"
    )
    print("|---|--:|--:|--:|--:|--:|--:|")
    for make in (cart_pole, reactor, quadrotor):
        compare(make.__name__, make(), arguments.repeats)
    model, stating = timed(lambda: crane(arguments.variables))
    result, solving = timed(lambda: thalweg.solve(model, threads=1))
    print(
        f"\n{model}: stated in {stating:.2f} s, {result.status} in {solving:.2f} s, at {result.objective:.8g}"
    )


if __name__ == "__main__":
    main()
