#!/usr/bin/env python3
"""Prints each method's iterations beside those in its paper, as a Markdown table.

The papers' counts are in paper_iterations.tsv. Totals cover the problems that both solve.
"""

import argparse
import csv
import json
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import geometric_mean

BENCH = Path(__file__).resolve().parent

# Each paper's own setting. Griva et al. state no tolerance.
FLAGS = {
    "liu-sun": "--tol 1e-6 --hessian bfgs",
    "akrotirianakis-rustem": "--tol 1e-8",
    "griva": "--tol 1e-8 --max-iter 100000",
    "yamashita": "--tol 1.4e-6",
    "chen-goldfarb": "--tol 1e-10",
}


def iterations(program: Path, model: Path, method: str) -> int | None:
    """The iterations of one solve, or None if it finds no solution."""
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder) / "result.json"
        command = [str(program), "solve", str(model), "--quiet", "--json", str(output), "--method", method]
        run = subprocess.run([*command, *FLAGS[method].split()], capture_output=True, text=True, check=False)
        if run.returncode not in (0, 1):
            sys.exit(run.stderr.strip())
        result = json.loads(output.read_text(encoding="utf-8"))
    return int(result["iterations"]) if result["status"] in ("optimal", "acceptable") else None


def table_row(program: Path, folder: Path, method: str, published: dict[str, int]) -> str:
    counts = {name: iterations(program, folder / f"{name}.SIF", method) for name in published}
    solved = {name: count for name, count in counts.items() if count is not None}
    cells = [f"`{method}`", f"`{FLAGS[method]}`", f"{len(solved)} of {len(published)}"]
    if solved:
        ours, theirs = sum(solved.values()), sum(published[name] for name in solved)
        typical = geometric_mean(max(1, count) / published[name] for name, count in solved.items())
        worst = max(solved, key=lambda name: solved[name] - published[name])
        cells += [f"{ours:,}", f"{theirs:,}", f"{ours / theirs:.2f}", f"{typical:.2f}"]
        cells.append(f"{worst}: {solved[worst]:,} against {published[worst]:,}")
    return f"| {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds the Hock-Schittkowski problems, HS1.SIF and so on")
    parser.add_argument("--program", type=Path, default=BENCH.parent / "build/thalweg")
    arguments = parser.parse_args()
    if not arguments.program.is_file():
        parser.error(f"there is no {arguments.program}: run scripts/build")

    with (BENCH / "paper_iterations.tsv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    print(
        "| method | setting | solved | thalweg | paper | ratio of totals | geometric mean | largest excess |"
    )
    print("|---|---|---|--:|--:|--:|--:|---|")
    for method in FLAGS:
        published = {row["problem"]: int(row["iterations"]) for row in rows if row["method"] == method}
        print(table_row(arguments.program, arguments.folder, method, published), flush=True)


if __name__ == "__main__":
    main()
