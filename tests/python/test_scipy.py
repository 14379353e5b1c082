"""thalweg as a method of scipy.optimize.minimize."""

import numpy as np
import pytest
import scipy.sparse
import thalweg
from scipy.optimize import (
    Bounds,
    LinearConstraint,
    NonlinearConstraint,
    minimize,
    rosen,
    rosen_der,
    rosen_hess,
    rosen_hess_prod,
)


def curves(x):
    return [x[0] ** 2 + x[1], x[0] ** 2 - x[1]]


def curves_jacobian(x):
    return np.array([[2 * x[0], 1], [2 * x[0], -1]])


def curves_hessian(x, v):
    return np.diag([2 * v.sum(), 0])


@pytest.mark.parametrize("form", [np.array, scipy.sparse.csr_array, scipy.sparse.coo_matrix])
def test_constraint_objects_give_trust_constrs_answer(form):
    problem = {
        "jac": rosen_der,
        "hess": lambda x: form(rosen_hess(x)),
        "bounds": Bounds([0, -0.5], [1, 2]),
        "constraints": [
            LinearConstraint(form([[1.0, 2], [2, 1]]), [-np.inf, 1], 1),
            NonlinearConstraint(
                curves,
                -np.inf,
                1,
                lambda x: form(curves_jacobian(x)),
                lambda x, v: form(curves_hessian(x, v)),
            ),
        ],
    }
    ours = minimize(rosen, [0.5, 0], method=thalweg.minimize, **problem)
    theirs = minimize(
        rosen, [0.5, 0], method="trust-constr", options={"gtol": 1e-12, "barrier_tol": 1e-12}, **problem
    )
    assert ours.success and ours.status == 0 and ours.nhev > 0
    assert ours.x == pytest.approx(theirs.x, abs=1e-6)
    for mine, other in zip(ours.v, theirs.v, strict=True):
        assert mine == pytest.approx(other, abs=1e-5)


def test_dictionaries_and_pairs_need_no_derivatives_and_the_bounds_hold_throughout():
    def cost(x, centre):
        assert x[1] >= 0
        return (x[0] - centre) ** 2 + (x[1] + 1) ** 2 + (x[2] - 3) ** 2

    constraints = [
        {"type": "ineq", "fun": lambda x, top: top - x[0], "args": (1,)},
        {"type": "eq", "fun": lambda x: x[2] - 2 * x[0]},
    ]
    bounds = [(None, None), (0, None), (None, 9)]
    result = minimize(
        cost, np.zeros(3), args=(2,), method=thalweg.minimize, bounds=bounds, constraints=constraints
    )
    assert result.success and result.njev == 0
    assert result.x == pytest.approx([1, 0, 2], abs=1e-5)


@pytest.mark.parametrize(
    "derivatives", [{}, {"jac": rosen_der}, {"jac": rosen_der, "hessp": rosen_hess_prod}]
)
def test_any_amount_of_derivatives_will_do(derivatives):
    result = minimize(rosen, np.zeros(5), method=thalweg.minimize, **derivatives)
    assert result.success and result.x == pytest.approx(np.ones(5), abs=1e-4)
    both = minimize(
        lambda x: (rosen(x), rosen_der(x)), np.zeros(5), jac=True, tol=1e-9, method=thalweg.minimize
    )
    assert both.x == pytest.approx(np.ones(5), abs=1e-6)


def test_a_sparse_matrix_may_gain_entries_on_the_way():
    def excess(x):
        return np.maximum(x[1] - 1, 0)

    limit = NonlinearConstraint(
        lambda x: x[0] + excess(x) ** 3,
        -np.inf,
        1,
        lambda x: scipy.sparse.csr_array([[1, 3 * excess(x) ** 2]]),
    )
    result = minimize(
        lambda x: -x[0] - 3 * x[1],
        [0, 0],
        jac=lambda x: [-1, -3],
        constraints=limit,
        bounds=[(-9, 9)],
        method=thalweg.minimize,
    )
    assert result.success and result.x == pytest.approx([0, 2], abs=1e-6)


def test_callbacks_limits_and_exceptions():
    def stop(intermediate_result):
        if intermediate_result.nit == 2:
            raise StopIteration

    points = []
    run = {"x0": [-1.2, 1], "jac": rosen_der, "method": thalweg.minimize}
    assert minimize(rosen, callback=stop, **run).message == "interrupted"
    limited = minimize(rosen, callback=points.append, options={"maxiter": 3}, **run)
    assert (limited.success, limited.nit, len(points)) == (False, 3, 3)
    with pytest.raises(ZeroDivisionError):
        minimize(lambda x: 1 // 0, **run)
    with pytest.raises(thalweg.Error, match="returned 2 values where 1"):
        minimize(lambda x: x, **run)


def test_an_undefined_value_shortens_the_step():
    result = minimize(
        lambda x: x[0] - np.log(x[0]) if x[0] > 0 else np.nan,
        [30],
        jac=lambda x: 1 - 1 / x,
        hess=lambda x: 1 / x**2,
        method=thalweg.minimize,
    )
    assert result.x == pytest.approx([1])
