"""Real Pyomo drives the program, which must be on the PATH, through each of its interfaces."""

import logging
import shutil
from pathlib import Path

import pyomo.environ as pyo
import pytest
from pyomo.contrib.sensitivity_toolbox.sens import sensitivity_calculation
from pyomo.contrib.solver.common.factory import SolverFactory as NewSolverFactory
from pyomo.mpec import Complementarity, complements

HS71_SOLUTION = [1, 4.7429996, 3.8211500, 1.3794083]


@pytest.fixture(params=["thalweg", "ipopt"])
def solver(request):
    if request.param == "thalweg":
        return pyo.SolverFactory("thalweg")
    return pyo.SolverFactory("ipopt", executable=shutil.which("thalweg"))


def hs71(sign=1):
    model = pyo.ConcreteModel()
    model.x = x = pyo.Var(range(4), bounds=(1, 5), initialize=dict(enumerate([1, 5, 5, 1])))
    model.least = pyo.Param(initialize=25, mutable=True)
    model.ends = pyo.Expression(expr=x[0] * x[3])
    cost = model.ends * (x[0] + x[1] + x[2]) + x[2]
    model.cost = pyo.Objective(expr=sign * cost, sense=pyo.minimize if sign > 0 else pyo.maximize)
    model.product = pyo.Constraint(expr=model.ends * x[1] * x[2] >= model.least)
    model.sphere = pyo.Constraint(expr=sum(v**2 for v in x.values()) == 40)
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT_EXPORT)
    for side in "LU":
        model.add_component(f"ipopt_z{side}_out", pyo.Suffix(direction=pyo.Suffix.IMPORT))
        model.add_component(f"ipopt_z{side}_in", pyo.Suffix(direction=pyo.Suffix.EXPORT))
    return model


def values(model):
    return [v.value for v in model.x.values()]


def iterations(solver, model, capfd, **options):
    capfd.readouterr()
    pyo.assert_optimal_termination(solver.solve(model, tee=True, options=options))
    return int(capfd.readouterr().out.split("Number of Iterations....:")[1].split()[0])


def test_optimum(solver):
    model = hs71()
    assert solver.available()
    pyo.assert_optimal_termination(solver.solve(model, symbolic_solver_labels=True))
    assert values(model) == pytest.approx(HS71_SOLUTION, abs=1e-6)


@pytest.mark.parametrize("sign", [1, -1])
def test_duals_are_rates_of_change(solver, sign):
    step = 1e-4
    model = hs71(sign)
    solver.solve(model)
    predicted = [model.dual[model.product], model.ipopt_zL_out[model.x[0]]]
    found = []
    for change in (lambda: model.least.set_value(25 + step), lambda: model.x[0].setlb(1 + step)):
        before = pyo.value(model.cost)
        change()
        solver.solve(model)
        found.append((pyo.value(model.cost) - before) / step)
    assert predicted == pytest.approx(found, abs=1e-3)
    assert sign * predicted[0] > 0.5


def test_an_infeasible_model_names_its_constraint(solver):
    model = hs71()
    model.least = 1000
    result = solver.solve(model, load_solutions=False, symbolic_solver_labels=True)
    assert result.solver.termination_condition == pyo.TerminationCondition.infeasible
    assert "product" in result.solver.message


def test_a_warm_start_saves_iterations(solver, capfd):
    model = hs71()
    cold = iterations(solver, model, capfd)
    model.ipopt_zL_in.update(model.ipopt_zL_out)
    model.ipopt_zU_in.update(model.ipopt_zU_out)
    assert iterations(solver, model, capfd, warm_start_init_point="yes", warm_start_bound_push=1e-9) == 0
    model.least = 25.01
    assert 0 < iterations(solver, model, capfd, warm_start_init_point="yes") <= cold // 2


def test_options_reach_the_solver_through_a_file():
    solver = pyo.SolverFactory("ipopt", executable=shutil.which("thalweg"))
    result = solver.solve(hs71(), options={"OF_max_iter": 2}, load_solutions=False)
    assert result.solver.termination_condition == pyo.TerminationCondition.maxIterations
    assert solver.has_linear_solver("mumps")
    assert not solver.has_linear_solver("ma57")


@pytest.mark.parametrize("program", ["thalweg", "ipopt"])
@pytest.mark.parametrize("sign", [1, -1])
def test_the_newer_interface_reads_the_log_and_the_multipliers(program, sign, caplog):
    model = hs71(sign)
    options = {"mu_strategy": "adaptive", "tol": 1e-9, "max_wall_time": 60, "jac_c_constant": "no"}
    with caplog.at_level(logging.WARNING):
        result = NewSolverFactory("ipopt").solve(
            model, executable=shutil.which(program), solver_options=options, time_limit=60
        )
    assert values(model) == pytest.approx(HS71_SOLUTION, abs=1e-6)
    assert result.solution_loader.get_duals()[model.product] == pytest.approx(sign * 0.5522937, abs=1e-6)
    assert result.solution_loader.get_reduced_costs()[model.x[0]] == pytest.approx(sign * 1.0878712, abs=1e-6)
    log = result.extra_info.iteration_log
    assert len(log) == result.extra_info.iteration_count + 1
    assert log[-1]["objective"] == pytest.approx(result.incumbent_objective)
    assert result.extra_info.constraint_violation < 1e-9
    # Pyomo grumbles at a version that does not begin with Ipopt's name, and at nothing else.
    assert ["version" in record.message for record in caplog.records] in ([], [True] * (program == "thalweg"))


def test_integers_are_relaxed_with_a_warning(solver, capfd):
    model = pyo.ConcreteModel()
    model.count = pyo.Var(domain=pyo.Integers)
    model.cost = pyo.Objective(expr=(model.count - 2.5) ** 2)
    pyo.assert_optimal_termination(solver.solve(model, tee=True))
    assert model.count.value == pytest.approx(2.5)
    assert "warning: integer variables are treated as continuous" in "".join(capfd.readouterr())


def test_complementarity_of_a_bilevel_program(solver):
    """Bard's example, whose follower is replaced by its optimality conditions."""
    model = pyo.ConcreteModel()
    x = model.x = pyo.Var(bounds=(0, None))
    y = model.y = pyo.Var(bounds=(0, None))
    price = model.price = pyo.Var(range(3))
    model.cost = pyo.Objective(expr=(x - 5) ** 2 + (2 * y + 1) ** 2)
    model.balance = pyo.Constraint(expr=2 * (y - 1) - 1.5 * x + price[0] - 0.5 * price[1] + price[2] == 0)
    room = [3 * x - y - 3, -x + 0.5 * y + 4, -x - y + 7]
    model.pairs = Complementarity(range(3), rule=lambda _, i: complements(room[i] >= 0, price[i] >= 0))
    pyo.TransformationFactory("mpec.nl").apply_to(model)
    pyo.assert_optimal_termination(solver.solve(model))
    assert [x.value, y.value] == pytest.approx([1, 0], abs=1e-7)


def test_external_function(solver):
    library = Path(shutil.which("thalweg")).parent / "tests/libimported_functions.so"
    model = pyo.ConcreteModel()
    model.weigh = pyo.ExternalFunction(library=str(library), function="weigh")
    model.x = pyo.Var(initialize=9)
    model.cost = pyo.Objective(expr=model.x - model.weigh("log", 3, 1, model.x))
    pyo.assert_optimal_termination(solver.solve(model))
    assert model.x.value == pytest.approx(3)


def test_sensitivity_toolbox_predicts_the_next_solution():
    model = hs71()
    model.more = pyo.Param(initialize=25.01)
    predicted = sensitivity_calculation("sipopt", model, [model.least], [model.more])
    model.least = 25.01
    pyo.SolverFactory("thalweg").solve(model)
    assert values(model) != pytest.approx(HS71_SOLUTION, abs=1e-4)
    assert [predicted.sens_sol_state_1[v] for v in predicted.x.values()] == pytest.approx(
        values(model), abs=1e-6
    )
    lower = model.ipopt_zL_out[model.x[0]]
    assert predicted.sens_sol_state_1_z_L[predicted.x[0]] == pytest.approx(lower, abs=1e-6)


def test_reduced_hessian_is_logged_as_sipopt_logs_it(capfd):
    model = pyo.ConcreteModel()
    x = model.x = pyo.Var(range(3))
    model.cost = pyo.Objective(expr=(x[0] - 1) ** 2 + 2 * x[1] ** 2 + 3 * x[2] ** 2)
    model.tie = pyo.Constraint(expr=x[2] == x[0] + x[1])
    model.red_hessian = pyo.Suffix(direction=pyo.Suffix.EXPORT)
    model.red_hessian.update([(x[1], 1), (x[0], 2)])
    pyo.SolverFactory("ipopt_sens", solver_io="nl").solve(
        model, tee=True, options={"compute_red_hessian": "yes"}
    )
    logged = [
        line.split("=")[1] for line in capfd.readouterr().out.splitlines() if line.startswith("RedHessian")
    ]
    assert [44 * float(entry) for entry in logged] == pytest.approx([8, -6, 10])
