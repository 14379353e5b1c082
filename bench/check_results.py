#!/usr/bin/env python3
"""Checks the solutions that a campaign claims, with none of the solver's own tests.

    thalweg batch LIST --csv runs.csv --results results
    bench/check_results.py runs.csv results

From each result it takes only the status, the objective, x and y. It has `thalweg eval` evaluate the model there, and
works out the violation and the stationarity that docs/verdicts.md defines. So it shares the readers and the
derivatives with the solver, and nothing else. The exit status is 1 if an `optimal` is false.
"""

import argparse
import csv
import json
import math
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from program import SOLVED, add_program_argument


@dataclass(frozen=True)
class Quantity:
    """A variable or a constraint, with its multiplier in a minimisation."""

    value: float
    lower: float
    upper: float
    multiplier: float

    def violation(self) -> float:
        nearest = min(max(self.value, self.lower), self.upper)
        return abs(self.value - nearest) / max(1.0, abs(nearest))

    def unjustified_multiplier(self) -> float:
        """A multiplier is justified by the bound that its sign points at, as far as that bound is near."""
        if self.lower == self.upper:
            return 0.0
        distance = self.upper - self.value if self.multiplier > 0 else self.value - self.lower
        return abs(self.multiplier) * min(max(distance, 0.0), 1.0)


class Evaluation:
    """The model at one point."""

    def __init__(self, command: list[str], point: dict[str, list[float]]) -> None:
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder) / "point.json"
            file.write_text(json.dumps(point), encoding="utf-8")
            run = subprocess.run([*command, "--at", str(file)], capture_output=True, text=True, check=False)
        if run.returncode != 0:
            sys.exit(run.stderr.strip())
        self.fields: dict[str, Any] = json.loads(run.stdout)

    def floats(self, key: str, null: float = math.nan) -> list[float]:
        return [null if entry is None else entry for entry in self.fields[key]]

    def quantities(self, kind: str, values: list[float], multipliers: list[float]) -> Iterator[Quantity]:
        sense = -1 if self.fields["maximise"] else 1
        lower, upper = self.floats(f"{kind}_lower", -math.inf), self.floats(f"{kind}_upper", math.inf)
        for value, low, high, multiplier in zip(values, lower, upper, multipliers, strict=True):
            yield Quantity(value, low, high, sense * multiplier)

    def steepest_slope(self) -> float:
        return max(map(abs, self.floats("gradient", 0.0)), default=0.0)


def find_fault(command: list[str], result: dict[str, Any], tolerance: float) -> str:
    """What is wrong with a claimed solution, or nothing."""
    x, y = result["x"], result["y"]
    if None in x or None in y:
        return "the point is not finite"
    there = Evaluation(command, {"x": x, "y": y})
    z = [-a - b for a, b in zip(there.floats("gradient"), there.floats("jacobian_transpose_y"), strict=True)]
    variables = list(there.quantities("x", x, z))
    everything = variables + list(there.quantities("c", there.floats("constraints"), y))
    if any(math.isnan(q.value) or (math.isnan(q.multiplier) and q.lower != q.upper) for q in everything):
        return "the model is undefined there"
    objective = there.fields["objective"]
    if objective is None or not math.isclose(objective, result["objective"], rel_tol=1e-9, abs_tol=tolerance):
        return f"the objective there is {objective}, not {result['objective']}"

    start = [min(max(x0, q.lower), q.upper) for x0, q in zip(there.floats("x0"), variables, strict=True)]
    divisor = max(1.0, there.steepest_slope(), Evaluation(command, {"x": start}).steepest_slope() / 100)
    figures = {
        "violation": max((q.violation() for q in everything), default=0.0),
        "stationarity": max((q.unjustified_multiplier() for q in everything), default=0.0) / divisor,
    }
    return ", ".join(f"{name} {figure:.1e}" for name, figure in figures.items() if figure > tolerance)


def cell_text(cell: str) -> str:
    """Undoes the apostrophe that keeps a spreadsheet from taking text for a formula."""
    return cell.removeprefix("'")


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("campaign", type=Path, help="the CSV file of thalweg batch")
    parser.add_argument("results", type=Path, help="the folder that it was given with --results")
    parser.add_argument("--param", action="append", default=[], help="as given to thalweg batch")
    parser.add_argument("--tolerance", type=float, default=1e-6)
    add_program_argument(parser)
    arguments = parser.parse_args()

    with arguments.campaign.open(encoding="utf-8-sig", errors="surrogateescape", newline="") as file:
        rows = list(csv.DictReader(file))
    if rows and not {"problem", "file", "status"} <= rows[0].keys():
        sys.exit(f"{arguments.campaign}:1: the columns problem, file and status are needed")
    outcomes: Counter[str] = Counter()
    for row in rows:
        name, outcome = cell_text(row["problem"]), row["status"]
        if outcome in SOLVED:
            command = [str(arguments.program), "eval", cell_text(row["file"])]
            command += [f"--param={each}" for each in arguments.param]
            result = json.loads((arguments.results / f"{name}.json").read_text(encoding="utf-8"))
            if fault := find_fault(command, result, arguments.tolerance):
                print(f"{name}: {outcome}, but {fault}", flush=True)
            outcome = ("false" if outcome == "optimal" else "short of the tolerance") if fault else "solved"
        outcomes[outcome] += 1
    solved, false = outcomes.pop("solved", 0), outcomes.pop("false", 0)
    rest = "".join(f"; {count} {outcome}" for outcome, count in outcomes.most_common())
    print(f"{solved} of {len(rows)} solved; {false} false claims{rest}")
    return 1 if false else 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except (OSError, json.JSONDecodeError) as error:
        sys.exit(f"check_results.py: {error}")
