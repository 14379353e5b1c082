"""Stating models with arrays."""

import pickle

import numpy as np
import pytest
import scipy.sparse
import thalweg

POINT = np.array([[0.3, -0.7, 0.5], [0.9, 0.2, -0.4]])
DENSE = np.arange(12.0).reshape(3, 4) - 5
SPARSE = scipy.sparse.csr_array(np.array([[0, 2.0, 0], [0, 0, 0], [-1, 0, 3]]))

FORMULAS = [
    "2 - x * x[0] / (3 + x[:, :1]) ** 1.5 + 2**x - (-x) + abs(x)",
    "np.sin(x) * np.cos(x) + np.tan(x) + np.arcsin(x) + np.arccos(x) * np.arctan(x) + np.arctan2(x, x[::-1])",
    "np.sinh(x) + np.cosh(x) * np.tanh(x) + np.arcsinh(x) + np.arccosh(2 + x) + np.arctanh(x)",
    "np.exp(x) + np.exp2(x) * np.expm1(x) + np.log(2 + x) + np.log2(2 + x) * np.log10(2 + x) + np.log1p(x)",
    "np.sqrt(1 + x) + np.square(x) * np.reciprocal(x) + np.hypot(x, 2) + np.logaddexp(x, 900 * x[::-1])",
    "np.floor(4 * x) + 2 * np.ceil(4 * x) + np.sign(x) * np.fmod(7 * x, 1.3) + np.copysign(x, x[::-1])",
    "np.degrees(x) + np.radians(x) + np.maximum(x, 0.1) - np.minimum(x, x[::-1]) + np.clip(x, -0.5, 0.4)",
    "np.where((x > 0.25) & (x[::-1] != 3) | ~(POINT[0] >= x), x**2, 1 - x)",
    "x.sum() + x.mean(0) + np.prod(x, axis=1, keepdims=True) + x.max(axis=-1)[:, None] + np.min(x)",
    "np.cumsum(x, axis=0) * x.cumprod(1) + np.cumsum(x)[-1] + np.sum(x[:0])",
    "np.diff(x, 2) + np.diff(x, axis=0) + np.trapezoid(x, [0, 1, 3])[:, None]",
    "x @ DENSE + (DENSE.T @ x.T).T + x[0] @ DENSE + np.dot(x[1], x[0]) + (x @ x.T)[0, 1]",
    "(SPARSE @ x.T).T + SPARSE @ x[0] + x @ SPARSE + scipy.sparse.coo_matrix(SPARSE) @ x[1]",
    "np.linalg.norm(x) + np.linalg.norm(x[0], 1) * np.linalg.norm(x, np.inf, axis=0) + np.cross(x[0], x[1])",
    "np.outer(x[0], [1, 2]).T + np.trace(x) + np.roll(x, 1, axis=1) + np.flip(x) + np.tile(x[0], (2, 1))",
    "np.concatenate([x.ravel(), [1, 2], np.append(x[0], 5), np.stack([x[0, 0], x[1, 1], 7]), [x[0, 1], 3]])",
    "np.vstack([x, np.ones(3)])[[2, 0]][:, np.array([True, False, True])].reshape(4) + np.split(x.flatten(), 6)[4]",
    "x[0] + np.array([x[1, 1], 2, x[0, 0] * x[1, 2]]) + np.array([[x[0, 0]], [1]])",
    "sum(row * k for k, row in enumerate(x)) + np.float64(2) * x[0] + np.ones(3) / x[1]",
]


@pytest.mark.parametrize("formula", FORMULAS)
def test_formulas_have_numpys_values(formula):
    model = thalweg.Model()
    x = model.variable(POINT.shape)
    x.fix(POINT)
    expected, stated = (eval(formula, globals(), {"x": each}) for each in (POINT, x))
    rows = model.constrain(stated, upper=np.inf)
    result = thalweg.solve(model)
    assert stated.shape == expected.shape
    np.testing.assert_allclose(result[rows], expected, rtol=1e-12, atol=1e-12)
    np.testing.assert_allclose(result[stated], expected, rtol=1e-12, atol=1e-12)


@pytest.mark.parametrize("device", ["cpu", "strict"])
def test_hs71_with_names_and_multipliers(device):
    model = thalweg.Model()
    x = model.variable(4, start=[1, 5, 5, 1], lower=1, upper=5, name="x")
    model.minimise(x[0] * x[3] * x[:3].sum() + x[2])
    product = model.constrain(25 <= x.prod(), name="product")
    model.constrain(x @ x == 40)
    result = thalweg.solve(model, tol=1e-9, device=device)
    assert result.success
    assert result[x] == pytest.approx([1, 4.7429996, 3.8211500, 1.3794083])
    assert result["x[1]"] == result["x"][1] == result.x[1]
    assert result.multipliers(product) == result.multipliers("product") == pytest.approx(-0.5522937)
    assert result.multipliers(x[0]) == pytest.approx(-1.0878712)
    assert result.constraint_names == ["product", "c[1]"]
    assert "x[2]   3.82115" in repr(result)
    sent = pickle.loads(pickle.dumps(result))
    assert (repr(sent), sent["x"][1], sent["c[1]"]) == (repr(result), result.x[1], result.c[1])


def test_numbers_change_between_solves_and_results_keep_theirs():
    model = thalweg.Model()
    x = model.variable((2, 2), name="x")
    target = model.parameter([[1, 2], [3, 4]])
    model.maximise(-((x - target) ** 2).sum())
    limits = model.constrain(x.sum(0) <= [10, 10])
    solver = thalweg.Solver()
    first = solver.solve(model)
    target.value = [5, 6]
    x[0, 0].upper = 0.5
    limits[1].upper = 8
    second = solver.solve(model, warm_start=first)
    np.testing.assert_allclose(second[x], [[0.5, 4], [5, 4]], atol=1e-7)
    np.testing.assert_allclose(first[x - target], 0, atol=1e-7)
    assert x.upper.tolist() == [[0.5, np.inf], [np.inf, np.inf]]
    assert second.variable_names[2] == "x[1,0]"


def test_a_chain_stated_in_a_loop_and_a_kink_and_a_complement():
    model = thalweg.Model()
    u = model.variable(100, lower=-1, upper=1)
    state = 1.5
    for push in u:
        state = (state + 0.03 * push) / (1.01 + 0.01 * state**2)
        model.minimise(0.03 * (state**2 + 0.5 * push**2))
    y = model.variable(2, lower=0)
    model.complement(y - [2, -3], y)
    z = model.variable()
    model.minimise(3 * abs(z - 1) + (z - 2) ** 2)
    result = thalweg.solve(model)
    assert result.objective == pytest.approx(1.9622992259)
    assert result[y] == pytest.approx([2, 0])


def test_misuse_is_explained():
    model = thalweg.Model()
    x = model.variable(3, name="x")
    for error, message, action in [
        (TypeError, "For a range", lambda: 0 <= x[0] <= 1),
        (TypeError, "not those of math", lambda: float(x[0])),
        (TypeError, "numpy.sort does not take", lambda: np.sort(x)),
        (TypeError, "plain variables", lambda: (2 * x).fix(0)),
        (TypeError, "only real", lambda: x * 1j),
        (TypeError, "this is a bool", lambda: model.constrain(1 <= 2)),
        (ValueError, "read-only", lambda: x.lower.__setitem__(0, 1)),
        (ValueError, "use .sum", lambda: model.minimise(x**2)),
        (ValueError, "with <=, >= or ==", lambda: model.constrain(x < 1)),
        (ValueError, "broadcast", lambda: x + np.ones(2)),
        (ValueError, "shapes", lambda: np.ones((2, 1)) @ x),
        (ValueError, "named 'x' already", lambda: model.variable(name="x")),
        (thalweg.Error, "another model", lambda: x + thalweg.Model().variable()),
        (thalweg.Error, "tolerence", lambda: thalweg.solve(model, tolerence=1)),
    ]:
        with pytest.raises(error, match=message):
            action()


def test_sensitivities_agree_with_solving_again():
    model = thalweg.Model()
    x = model.variable(3, start=1, lower=0.1)
    prices, budget = model.parameter([1.0, 2.0, 90.0]), model.parameter(20.0)
    model.maximise(np.log(x).sum())
    spending = model.constrain(prices @ x <= budget)
    result = thalweg.solve(model, tol=1e-11)
    sensitivity = result.sensitivity()
    by_prices, by_budget = sensitivity.jacobian(x, prices), sensitivity.jacobian(spending, budget)
    np.testing.assert_allclose(sensitivity.jacobian(x[0], prices), by_prices[0], atol=1e-9)
    assert sensitivity.forward({budget: 1}).objective == pytest.approx(-result.multipliers(spending))
    assert sensitivity.reduced_hessian(x[0]) == pytest.approx(-2 / 5.5**2)

    move = 1e-5 * np.array([1, -2, 3])
    prices.value = prices.value + move
    np.testing.assert_allclose(thalweg.solve(model, tol=1e-11).x - result.x, by_prices @ move, atol=1e-8)
    assert by_budget == pytest.approx(2 / 11**2)
    with pytest.raises(thalweg.Error, match="has changed"):
        result.sensitivity()


def test_a_weakly_active_bound_draws_a_warning():
    model = thalweg.Model()
    model.minimise((model.variable(lower=0, name="stock") - model.parameter(0)) ** 2)
    with pytest.warns(thalweg.SensitivityWarning, match="the bound of stock"):
        assert not thalweg.solve(model).sensitivity().is_valid
