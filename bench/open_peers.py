#!/usr/bin/env python3
"""Solves .nl files with thalweg, POUNCE and Uno on one thread, and prints a Markdown table of their times.

It needs pounce-solver and unopy. Reading is not timed. Uno's package has no reader, so it gets POUNCE's
functions as callbacks, and the time inside them is left out.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

# The libraries read these as they load.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", RAYON_NUM_THREADS="1")

import numpy
import pounce
import unopy


class Outcome(NamedTuple):
    solved: bool
    objective: float
    iterations: int
    seconds: float


def report_of(command: list[str], flag: str, folder: Path) -> Any:
    """Runs a solver that writes JSON to the file named after the flag."""
    output = folder / "report.json"
    output.unlink(missing_ok=True)
    run = subprocess.run([*command, flag, str(output)], capture_output=True, text=True, check=False)
    if not output.exists():
        sys.exit(run.stderr.strip())
    return json.loads(output.read_text(encoding="utf-8"))


def run_thalweg(program: Path, model: Path, limit: float, folder: Path) -> Outcome:
    command = [str(program), "solve", str(model), "--threads", "1", "--time-limit", str(limit)]
    result = report_of(command, "--json", folder)
    solved = result["status"] in ("optimal", "acceptable")
    return Outcome(solved, result["objective"], result["iterations"], result["seconds"]["solve"])


def run_pounce(model: Path, limit: float, folder: Path) -> Outcome:
    program = Path(pounce.__file__).parent / "bin" / "pounce"
    command = [str(program), str(model), str(folder / "out.sol"), f"max_wall_time={limit}"]
    report = report_of(command, "--json-output", folder)
    solution, counts = report["solution"], report["statistics"]
    solved = solution["solve_result_num"] < 200
    return Outcome(
        solved, solution["objective"], counts["iteration_count"], counts["total_wallclock_time_secs"]
    )


def run_uno(model: Path, limit: float) -> Outcome:
    functions = pounce.read_nl(str(model))
    evaluating = 0.0

    def timed(function: Callable[..., Any]) -> Callable[..., Any]:
        def call(*arguments: Any) -> Any:
            nonlocal evaluating
            start = time.perf_counter()
            value = function(*arguments)
            evaluating += time.perf_counter() - start
            return value

        return call

    def into_last(function: Callable[..., Any]) -> Callable[..., Any]:
        return timed(lambda *arguments: numpy.copyto(arguments[-1], function(*arguments[:-1])))

    def bounds(*sides: Any) -> list[Any]:
        return [numpy.where(abs(side) < 1e19, side, numpy.copysign(numpy.inf, side)) for side in sides]

    problem = unopy.Model(
        unopy.PROBLEM_NONLINEAR, functions.n, *bounds(functions.x_l, functions.x_u), unopy.ZERO_BASED_INDEXING
    )
    problem.set_objective(unopy.MINIMIZE, timed(functions.objective), into_last(functions.gradient))
    problem.set_constraints(
        functions.m,
        into_last(functions.constraints),
        *bounds(functions.g_l, functions.g_u),
        functions.nnz_jac,
        *functions.jacobian_structure(),
        into_last(functions.jacobian),
    )
    hessian = into_last(lambda x, weight, y: functions.hessian(x, y, weight))
    problem.set_lagrangian_hessian(
        functions.nnz_hess, unopy.LOWER_TRIANGLE, *functions.hessian_structure(), hessian
    )
    problem.set_lagrangian_sign_convention(unopy.MULTIPLIER_POSITIVE)
    problem.set_initial_primal_iterate(functions.x0)

    solver = unopy.UnoSolver()
    solver.set_preset("ipopt")
    solver.set_option("logger", "SILENT")
    solver.set_option("time_limit", limit)
    start = time.perf_counter()
    result = solver.optimize(problem)
    seconds = time.perf_counter() - start - evaluating
    solved = result.solution_status == unopy.SolutionStatus.FEASIBLE_KKT_POINT
    return Outcome(solved, result.solution_objective, result.number_iterations, seconds)


def cell(outcome: Outcome, ours: Outcome) -> str:
    if not outcome.solved:
        return f"unsolved after {outcome.seconds:.3g} s"
    text = f"{outcome.seconds:.3g} s, {outcome.iterations} iterations"
    if outcome is ours or not ours.solved:
        return text
    text += f", {outcome.seconds / ours.seconds:.1f}×"
    if abs(outcome.objective - ours.objective) > 1e-3 * max(1, abs(ours.objective)):
        text += f", at {outcome.objective:.6g} against {ours.objective:.6g}"
    return text


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="+", type=Path, metavar="FILE.nl")
    parser.add_argument("--program", type=Path, default=Path(__file__).resolve().parents[1] / "build/thalweg")
    parser.add_argument("--time-limit", type=float, default=60.0)
    settings = parser.parse_args()
    print("| model | thalweg | POUNCE | Uno |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for model in settings.models:
            ours = run_thalweg(settings.program, model, settings.time_limit, Path(folder))
            peers = [
                run_pounce(model, settings.time_limit, Path(folder)),
                run_uno(model, settings.time_limit),
            ]
            print(
                "|", " | ".join([model.stem, *(cell(run, ours) for run in [ours, *peers])]), "|", flush=True
            )


if __name__ == "__main__":
    main()
