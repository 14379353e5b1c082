"""CasADi's problems, translated once into a Model. No solve calls CasADi."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from . import _core
from ._arrays import Floats, floats, indices
from ._model import Model
from ._operations import FUNCTIONS
from ._solver import log_sink, option_text

# CasADi's operations, without the prefix OP_, and NumPy's names for them.
_NAMES = {
    **{name.upper(): name for name in "add exp log sqrt sin cos tan sinh cosh tanh floor ceil fmod fabs sign copysign fmin fmax log1p expm1 hypot".split()},
    **{f"A{name.upper()}": f"arc{name}" for name in "sin cos tan sinh cosh tanh tan2".split()},
    "ASSIGN": "positive", "SUB": "subtract", "MUL": "multiply", "DIV": "divide", "NEG": "negative", "POW": "power", "CONSTPOW": "power", "SQ": "square", "INV": "reciprocal",
    "LT": "less", "LE": "less_equal", "EQ": "equal", "NE": "not_equal", "NOT": "logical_not", "AND": "logical_and", "OR": "logical_or",
}  # fmt: skip
_OPERATIONS: dict[str, Callable[..., Any]] = {
    **{code: FUNCTIONS[name] for code, name in _NAMES.items()},
    "TWICE": lambda f, a: f.apply(_core.Op.multiply, f.constant(2), a),
    "IF_ELSE_ZERO": lambda f, condition, a: f.apply(_core.Op.select, condition, a, f.constant(0)),
}
# As CasADi's interface to Ipopt words them.
_RETURN_STATUSES = {
    "optimal": "Solve_Succeeded",
    "acceptable": "Solved_To_Acceptable_Level",
    "infeasible": "Infeasible_Problem_Detected",
    "unbounded": "Diverging_Iterates",
    "singular": "Error_In_Step_Computation",
    "iteration_limit": "Maximum_Iterations_Exceeded",
    "time_limit": "Maximum_WallTime_Exceeded",
    "interrupted": "User_Requested_Stop",
    "evaluation_error": "Invalid_Number_Detected",
    "stalled": "Search_Direction_Becomes_Too_Small",
}
_NOT_EXPANDED = "thalweg needs a problem that CasADi can expand to SX, with no integrator, spline or callback"
_INPUTS = ("x0", "p", "lbx", "ubx", "lbg", "ubg", "lam_x0", "lam_g0")
_OUTPUTS = ("x", "f", "g", "lam_x", "lam_g", "lam_p")
_OF_THE_MODEL = frozenset("obj_scaling_factor nlp_lower_bound_inf nlp_upper_bound_inf".split())
# These say how CasADi itself should evaluate and report.
_WITHOUT_EFFECT = frozenset(
    "expand print_time record_time verbose jit compiler jit_options calc_lam_p calc_lam_x calc_f calc_g calc_multipliers detect_simple_bounds show_eval_warnings equality".split()
)


def _scalar_function(problem: Any) -> Any:
    """(x, p) → (f, g), in scalar operations and with dense results."""
    import casadi

    if isinstance(problem, casadi.Function):
        x, p = problem.sx_in() if problem.is_a("SXFunction") else problem.mx_in()
        problem = dict(zip("xpfg", (x, p, *problem(x, p)), strict=True))
    if "x" not in problem or not set(problem) <= set("xpfg"):
        raise ValueError(f"a problem has the key 'x', and optionally 'p', 'f' and 'g', not {sorted(problem)}")
    kind = type(problem["x"].cat if hasattr(problem["x"], "cat") else problem["x"])
    x, p, f, g = (kind(problem.get(key, kind(1, 1) if key == "f" else kind(0, 1))) for key in "xpfg")
    if f.numel() > 1:
        raise ValueError(f"the objective must be one number, but has the shape {f.shape}")
    function = casadi.Function(
        "problem", [x, p], [casadi.densify(f if f.numel() else kind(1, 1)), casadi.densify(g)]
    )
    try:
        return function if kind is casadi.SX else function.expand()
    except RuntimeError as error:
        raise ValueError(_NOT_EXPANDED) from error


def _translate(function: Any, core: _core.Model, inputs: list[list[int]]) -> list[list[int]]:
    """Follows the function's instructions with the numbers of expressions in its registers. Returns the outputs."""
    import casadi

    codes = {getattr(casadi, name): name[3:] for name in dir(casadi) if name.startswith("OP_")}
    registers = [0] * function.sz_w()
    outputs = [[0] * function.nnz_out(k) for k in range(function.n_out())]
    for k in range(function.n_instructions()):
        code, operands, target = (
            codes[function.instruction_id(k)],
            function.instruction_input(k),
            function.instruction_output(k),
        )
        if code in _OPERATIONS:
            registers[target[0]] = _OPERATIONS[code](core, *(registers[each] for each in operands))
        elif code == "CONST":
            registers[target[0]] = core.constant(function.instruction_constant(k))
        elif code == "INPUT":
            registers[target[0]] = inputs[operands[0]][operands[1]]
        elif code == "OUTPUT":
            outputs[target[0]][target[1]] = registers[operands[0]]
        elif code == "CALL":
            raise ValueError(_NOT_EXPANDED)
        else:
            raise ValueError(f"CasADi's operation {code.lower()} is not supported")
    return outputs


def _solver_settings(options: Mapping[str, Any]) -> dict[str, str]:
    """Those under "ipopt" or "thalweg", as a dictionary or as the prefix of a name."""
    settings: dict[str, Any] = {}
    for key, value in options.items():
        family, dot, name = key.partition(".")
        if family in ("ipopt", "thalweg"):
            settings |= {name: value} if dot else value
        elif key != "error_on_fail" and key not in _WITHOUT_EFFECT:
            raise ValueError(f"the option {key!r} of nlpsol is not supported")
    if refused := _OF_THE_MODEL & settings.keys():
        raise ValueError(f"the option {min(refused)!r} is not supported here: change the problem itself")
    return {name: option_text(value) for name, value in settings.items()}


class NlpSolver:
    """What nlpsol returns. Call it with numbers, as you would CasADi's."""

    def __init__(self, name: str, problem: Any, options: Mapping[str, Any]) -> None:
        self._name, self._raises = name, bool(options.get("error_on_fail", False))
        settings, self._warm, print_level, ignored = _core.options_from_ipopt(_solver_settings(options))
        for warning in ignored:
            warnings.warn(warning, stacklevel=3)
        self._solver, self._log = _core.Solver(settings), log_sink(print_level >= 5)
        self._stats: dict[str, Any] = {}

        function = _scalar_function(problem)
        self._model = Model(name)
        core = self._model._core
        x, p = self._model.variable(function.nnz_in(0)), self._model.parameter(np.zeros(function.nnz_in(1)))
        (objective,), rows = _translate(function, core, [x._ids.tolist(), p._ids.tolist()])
        core.add_objective(objective, False)
        core.add_constraints(indices(rows), np.zeros(len(rows)), np.zeros(len(rows)), "", [])
        self._shapes = {
            "x": function.size_in(0),
            "p": function.size_in(1),
            "g": function.size_out(1),
            "f": (1, 1),
        }

    def name(self) -> str:
        return self._name

    def stats(self) -> dict[str, Any]:
        """Of the last solve. `status` and `message` are thalweg's own."""
        return dict(self._stats)

    def __call__(self, *positional: Any, **named: Any) -> Any:
        import casadi

        if positional:
            results = self(**dict(zip(_INPUTS, positional, strict=True)), **named)
            return tuple(results[key] for key in _OUTPUTS)
        if unknown := set(named) - set(_INPUTS):
            raise TypeError(f"the inputs are {', '.join(_INPUTS)}, and not {', '.join(sorted(unknown))}")
        core = self._model._core
        n, m, count = core.variables, core.constraints, len(core.numbers("parameters"))

        def given(key: str, size: int, default: float = 0.0) -> Floats:
            value = named.get(key, default)
            if isinstance(value, (casadi.SX, casadi.MX)):
                raise TypeError(
                    f"{key} must have numbers: this solver cannot be part of a symbolic expression"
                )
            of_casadi = isinstance(value, casadi.DM) or hasattr(value, "cat")
            values = floats(np.ravel(casadi.DM(value).full() if of_casadi else value, order="F"))
            if len(values) not in (0, 1, size):
                raise ValueError(f"{key} has {len(values)} entries where {size} are needed")
            return floats(values if len(values) else default, (size,))

        start = given("x0", n)
        for part, values in [
            ("x_start", start),
            ("x_lower", given("lbx", n, -np.inf)),
            ("x_upper", given("ubx", n, np.inf)),
            ("c_lower", given("lbg", m, -np.inf)),
            ("c_upper", given("ubg", m, np.inf)),
            ("parameters", given("p", count)),
        ]:
            core.set_numbers(part, indices(np.arange(len(values))), values)
        point = (start, given("lam_g0", m), given("lam_x0", n)) if self._warm else None
        result = self._solver.solve(core, point, self._log, None)

        success = result.status in ("optimal", "acceptable")
        self._stats = {
            "success": success,
            "return_status": _RETURN_STATUSES[result.status],
            "iter_count": result.iterations,
            "t_wall_total": result.seconds,
            "status": result.status,
            "message": result.message,
        }
        if self._raises and not success:
            raise RuntimeError(
                f"{self._name} ended {result.status}{': ' if result.message else ''}{result.message}"
            )
        lam_p = -core.parameter_gradient(result.x, result.y) if count else np.zeros(0)
        parts = (result.x, np.array([result.objective]), result.c, result.z, result.y, lam_p)
        return {  # CasADi reads a list in half the time that it takes for an array
            key: casadi.DM(part.tolist()).reshape(self._shapes[key[-1]])
            for key, part in zip(_OUTPUTS, parts, strict=True)
        }


def nlpsol(name: str, solver: str, problem: Any, options: Mapping[str, Any] | None = None) -> NlpSolver:
    """Takes the place of casadi.nlpsol, for a problem {"x", "p", "f", "g"} in SX or MX.

    `solver` is "thalweg" or "ipopt", which mean the same. Options under either name are read as Ipopt's are.
    """
    if solver not in ("thalweg", "ipopt"):
        raise ValueError(f"the solver is 'thalweg' or 'ipopt', not {solver!r}")
    return NlpSolver(name, problem, options or {})
