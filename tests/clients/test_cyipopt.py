"""cyipopt, built from its own sources against the stand-in for Ipopt's library."""

from pathlib import Path

import cyipopt
import numpy as np
import pytest
from scipy.optimize import rosen, rosen_der, rosen_hess

SOLUTION = [1, 4.7429996, 3.8211500, 1.3794083]
START = [1.0, 5, 5, 1]


class Hs71:
    def __init__(self):
        self.seen = []
        self.problem = cyipopt.Problem(4, 2, self, [1] * 4, [5] * 4, [25, 40], [2e19, 40])
        self.problem.add_option("print_level", 0)

    def objective(self, x):
        return x[0] * x[3] * x[:3].sum() + x[2]

    def gradient(self, x):
        return (
            x[0] * x[3] * np.array([1, 1, 1, 0]) + x[:3].sum() * np.array([x[3], 0, 0, x[0]]) + [0, 0, 1, 0]
        )

    def constraints(self, x):
        return [x.prod(), x @ x]

    def jacobian(self, x):
        return np.concatenate([x.prod() / x, 2 * x])

    def hessian(self, x, y, weight):
        matrix = y[0] * x.prod() / np.outer(x, x) * (1 - np.eye(4)) + 2 * y[1] * np.eye(4)
        matrix[:, 0] += weight * np.array([2 * x[3], x[3], x[3], x[0] + x[:3].sum()])
        matrix[3, 1:3] += weight * x[0]
        return matrix[np.tril_indices(4)]

    def intermediate(self, *_):
        self.seen.append(self.problem.get_current_iterate() | self.problem.get_current_violations())


def test_the_library_is_thalwegs(capfd):
    cyipopt.minimize_ipopt(rosen, [0.0, 0], jac=rosen_der, options={"print_level": 5})
    assert "This is thalweg" in capfd.readouterr().out
    assert "libipopt.so.3" in Path("/proc/self/maps").read_text()


@pytest.mark.parametrize("hess", [None, rosen_hess])
def test_minimize_ipopt(hess):
    result = cyipopt.minimize_ipopt(rosen, [1.3, 0.7, 0.8, 1.9, 1.2], jac=rosen_der, hess=hess)
    assert result.success
    assert result.x == pytest.approx(np.ones(5), abs=1e-5)
    assert result.nit > 3


@pytest.mark.parametrize(
    ("structure", "code", "words"),
    [("jacobianstructure", -100, "asked for its structure"), ("hessianstructure", 0, "approximat")],
)
def test_a_bad_structure_is_refused_or_done_without(structure, code, words, capfd):
    class Misshapen(Hs71):
        pass

    setattr(Misshapen, structure, lambda _: (np.array([0]), np.array([-1])))
    _, info = Misshapen().problem.solve(START)
    assert info["status"] == code
    assert words in capfd.readouterr().err


def test_minimize_ipopt_with_constraints():
    model = Hs71()
    constraints = [
        {"type": "ineq", "fun": lambda x: x.prod() - 25, "jac": lambda x: x.prod() / x},
        {"type": "eq", "fun": lambda x: x @ x - 40, "jac": lambda x: 2 * x},
    ]
    result = cyipopt.minimize_ipopt(
        model.objective, START, jac=model.gradient, bounds=[(1, 5)] * 4, constraints=constraints
    )
    assert result.success
    assert result.x == pytest.approx(SOLUTION, abs=1e-6)


@pytest.mark.parametrize("scaled", [False, True])
def test_problem_gives_multipliers_and_its_iterates(scaled):
    model = Hs71()
    if scaled:
        model.problem.set_problem_scaling(2, [1, 8, 0.1, 1], [0.1, 3])
        model.problem.add_option("nlp_scaling_method", "user-scaling")
    x, info = model.problem.solve(START)
    assert info["status"] == 0
    assert x == pytest.approx(SOLUTION, abs=1e-6)
    assert info["mult_g"] == pytest.approx([-0.5522937, 0.1614686], abs=1e-6)
    assert info["mult_x_L"] == pytest.approx([1.0878712, 0, 0, 0], abs=1e-6)
    first, last = model.seen[0], model.seen[-1]
    assert first["g_violation"][1] == pytest.approx(first["x"] @ first["x"] - 40)
    for key in ("x", "g", "mult_g", "mult_x_L"):
        assert last[key] == pytest.approx(info[key])
    for key in ("grad_lag_x", "compl_x_L", "compl_x_U", "compl_g"):
        assert np.abs(last[key]).max() < 1e-6

    model.seen.clear()
    model.problem.add_option("warm_start_init_point", "yes")
    assert model.problem.solve(x, info["mult_g"], info["mult_x_L"], info["mult_x_U"])[1]["status"] == 0
    assert len(model.seen) == 1


def test_errors_reach_python(capfd):
    model = Hs71()
    with pytest.raises(TypeError):
        model.problem.add_option("no_such_option", 1)
    model.problem.add_option("print_level", 1)
    model.problem.add_option("derivative_test", "second-order")
    model.problem.solve(START)
    assert "found 0 wrong entries" in capfd.readouterr().out
    model.seen = None
    with pytest.raises(AttributeError):
        model.problem.solve(START)
