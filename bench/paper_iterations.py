#!/usr/bin/env python3
"""Prints each method's iterations beside those in its paper, as Markdown tables.

The papers' counts for Hock and Schittkowski's problems are in paper_iterations.tsv.
"""

import argparse
import csv
from pathlib import Path
from statistics import geometric_mean

from program import BENCH, add_program_argument, iterations_to_solve

# Each paper's own setting. Griva et al. state no tolerance.
FLAGS = {
    "liu-sun": "--tol 1e-6 --hessian bfgs",
    "akrotirianakis-rustem": "--tol 1e-8",
    "griva": "--tol 1e-8 --max-iter 100000",
    "yamashita": "--tol 1.4e-6",
    "chen-goldfarb": "--tol 1e-10",
}

# The models of Akrotirianakis and Rustem's Table 3 that CUTEst has too: the paper's name and iterations, and the
# file with its parameters. The paper cut its models to 300 variables and constraints, and names only three sizes.
LARGER_MODELS = [
    ("Catenary", 23, "CATENARY", ["N+1=99"]),
    ("oet1_148", 16, "OET1", []),
    ("oet3_148", 18, "OET3", []),
    ("minsurf", 9, "MINSURF", []),
    ("obstclal", 24, "OBSTCLAL", ["PX=10", "PY=10"]),
    ("svanberg299", 26, "SVANBERG", ["N=300"]),
    ("vanderm1", 74, "VANDERM1", ["N=100"]),
    ("vanderm3", 78, "VANDERM3", ["N=100"]),
]


def summary_row(program: Path, folder: Path, method: str, published: dict[str, int]) -> str:
    """The totals cover the problems that both solve."""
    flags = ["--method", method, *FLAGS[method].split()]
    counts = {name: iterations_to_solve(program, folder / f"{name}.SIF", flags) for name in published}
    solved = {name: count for name, count in counts.items() if count is not None}
    cells = [f"`{method}`", f"`{FLAGS[method]}`", f"{len(solved)} of {len(published)}"]
    if solved:
        ours, theirs = sum(solved.values()), sum(published[name] for name in solved)
        typical = geometric_mean(max(1, count) / published[name] for name, count in solved.items())
        cells += [f"{ours:,}", f"{theirs:,}", f"{ours / theirs:.2f}", f"{typical:.2f}"]
        odd = max(solved, key=lambda name: abs(solved[name] - published[name]))
        cells.append(f"{odd}: {solved[odd]:,} against {published[odd]:,}")
        cells.append(f"{(ours - solved[odd]) / (theirs - published[odd]):.2f}" if len(solved) > 1 else "")
    return f"| {' | '.join(cells)} |"


def print_summary(program: Path, folder: Path) -> None:
    with (BENCH / "paper_iterations.tsv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    print("| method | setting | solved | thalweg | paper | ratio of totals | geometric mean ", end="")
    print("| largest difference | ratio without it |\n|---|---|---|--:|--:|--:|--:|---|--:|")
    for method in FLAGS:
        published = {row["problem"]: int(row["iterations"]) for row in rows if row["method"] == method}
        print(summary_row(program, folder, method, published), flush=True)


def print_larger_models(program: Path, folder: Path) -> None:
    print("| the paper's model | CUTEst's | thalweg | paper |\n|---|---|--:|--:|")
    for name, published, stem, parameters in LARGER_MODELS:
        flags = ["--method", "akrotirianakis-rustem", *(f"--param={each}" for each in parameters)]
        count = iterations_to_solve(program, folder / f"{stem}.SIF", flags)
        ours = "not solved" if count is None else count
        print(f"| {name} | {' '.join([stem, *parameters])} | {ours} | {published} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds CUTEst's SIF files")
    add_program_argument(parser)
    arguments = parser.parse_args()
    print_summary(arguments.program, arguments.folder)
    print("\nAkrotirianakis and Rustem, Table 3\n")
    print_larger_models(arguments.program, arguments.folder)


if __name__ == "__main__":
    main()
