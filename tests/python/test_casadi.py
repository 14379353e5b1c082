"""CasADi's problems, against CasADi's own Ipopt."""

import casadi as ca
import numpy as np
import pytest
import thalweg

QUIET = {"ipopt.print_level": 0, "ipopt.sb": "yes", "print_time": False, "ipopt.tol": 1e-10}


def assert_same(ours, theirs):
    assert ours.keys() == theirs.keys()
    for key, value in theirs.items():
        assert ours[key].shape == value.shape
        np.testing.assert_allclose(ours[key].full(), value.full(), atol=1e-5, err_msg=key)


@pytest.mark.parametrize("kind", [ca.SX, ca.MX])
def test_multiple_shooting_gives_ipopts_answers_for_each_parameter(kind):
    steps = 20
    x, u, p = kind.sym("x", 2, steps + 1), kind.sym("u", steps), kind.sym("p", 3)
    gaps = [x[:, 0] - p[:2]]
    for k in range(steps):

        def rate(s, k=k):
            return ca.vertcat((1 - s[1] ** 2) * s[0] - s[1] + u[k], s[0])

        gaps.append(x[:, k + 1] - x[:, k] - 0.3 * rate(x[:, k] + 0.15 * rate(x[:, k])))
    problem = {
        "x": ca.vertcat(u, ca.vec(x)),
        "p": p,
        "f": ca.sumsqr(x) + p[2] * ca.sumsqr(u),
        "g": ca.vertcat(*gaps),
    }
    ours, theirs = (make("s", "ipopt", problem, QUIET) for make in (thalweg.nlpsol, ca.nlpsol))
    bound = np.r_[np.full(steps, 0.8), np.full(2 * steps + 2, np.inf)]
    for values in ([0, 1, 1], [0.3, -0.8, 0.2]):
        inputs = {"x0": 0, "p": values, "lbx": -bound, "ubx": ca.DM(bound), "lbg": 0, "ubg": 0}
        assert_same(ours(**inputs), theirs(**inputs))
        assert ours.stats()["return_status"] == theirs.stats()["return_status"] == "Solve_Succeeded"


def test_every_operation_has_casadis_value():
    x = ca.SX.sym("x", 2)
    a, b = x[0], x[1]
    unary = "exp log sqrt sin cos tan asin acos atan sinh cosh tanh asinh atanh floor ceil fabs sign log1p expm1 logic_not"
    binary = "atan2 fmod copysign fmin fmax hypot power constpow lt le gt ge eq ne logic_and logic_or"
    g = ca.vertcat(
        *(getattr(ca, name)(a) for name in unary.split()),
        *(getattr(ca, name)(a, b) for name in binary.split()),
        ca.acosh(1 + a),
        2 * b,
        1 / b,
        b**2,
        -b,
        a / b - b,
        ca.floor(b),
        ca.if_else(a < b, ca.log(b), a * b),
        ca.SX(1, 1),
        4,
    )
    point = [0.4, -0.3]
    found = thalweg.nlpsol("s", "thalweg", {"x": x, "g": g}, QUIET)(lbx=point, ubx=point)["g"]
    np.testing.assert_allclose(found.full(), ca.Function("g", [x], [g])(point).full(), rtol=1e-13)


def test_warm_starts_failures_and_refusals():
    x = ca.MX.sym("x")
    problem = {"x": x, "f": ca.exp(x) - 3 * x, "g": x**2}
    solver = thalweg.nlpsol(
        "s", "thalweg", problem, {"ipopt": {"print_level": 0, "warm_start_init_point": "yes"}}
    )
    first = solver(ubg=1)
    solver(x0=first["x"], lam_x0=first["lam_x"], lam_g0=first["lam_g"], ubg=1)
    assert solver.stats()["iter_count"] == 0
    solver(ubg=-1)
    assert (solver.stats()["success"], solver.stats()["return_status"]) == (
        False,
        "Infeasible_Problem_Detected",
    )
    with pytest.raises(RuntimeError, match="infeasible"):
        thalweg.nlpsol("s", "thalweg", problem, QUIET | {"error_on_fail": True})(ubg=-1)
    with pytest.raises(ValueError, match="2 entries where 1"):
        solver(x0=[1, 2])
    with pytest.raises(ValueError, match="erf is not supported"):
        thalweg.nlpsol("s", "thalweg", {"x": x, "f": ca.erf(x)})
    with pytest.raises(ValueError, match="'discrete' of nlpsol"):
        thalweg.nlpsol("s", "thalweg", problem, {"discrete": [True]})
    spline = ca.interpolant("spline", "bspline", [range(5)], [4, 1, 0, 1, 4])
    with pytest.raises(ValueError, match="expand to SX"):
        thalweg.nlpsol("s", "thalweg", {"x": x, "f": spline(x)})
