#!/usr/bin/env python3
"""Measures what each departure from a paper is worth, on the problems of sets/tiny.txt, as a Markdown table.

Each method runs as it is, then with one departure undone at a time, and then with all undone. The ratio of
iterations is a geometric mean over the problems that both runs solve.
"""

import argparse
from concurrent.futures import ThreadPoolExecutor
from os import cpu_count
from pathlib import Path
from statistics import geometric_mean

from program import add_program_argument, iterations_to_solve, problem_names

SHARED = ["shift-retries", "drift-damping"]
DEPARTURES = {
    "liu-sun": ["projected-duals"],
    "akrotirianakis-rustem": ["projected-duals", "switch-back"],
    "griva": [],
    "yamashita": ["falling-penalty", "dependent-rows", "trial-correction"],
    "chen-goldfarb": ["falling-penalty", "dependent-rows"],
}


def run_set(program: Path, folder: Path, method: str, undone: str) -> list[int | None]:
    flags = ["--method", method, "--as-printed", undone, "--max-iter", "1000"]
    models = [folder / f"{name}.SIF" for name in problem_names("tiny")]
    with ThreadPoolExecutor(cpu_count()) as pool:
        return list(pool.map(lambda model: iterations_to_solve(program, model, flags), models))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds CUTEst's SIF files")
    add_program_argument(parser)
    arguments = parser.parse_args()
    print("| method | `--as-printed` | solved | iterations |\n|---|---|--:|--:|")
    for method, own in DEPARTURES.items():
        usual = run_set(arguments.program, arguments.folder, method, "none")
        print(f"| `{method}` | | {len(usual) - usual.count(None)} | 1 |")
        for undone in [*SHARED, *own, "all"]:
            counts = run_set(arguments.program, arguments.folder, method, undone)
            pairs = zip(counts, usual, strict=True)
            ratio = geometric_mean((a + 1) / (b + 1) for a, b in pairs if a is not None and b is not None)
            print(f"| | `{undone}` | {len(counts) - counts.count(None)} | {ratio:.2f} |", flush=True)


if __name__ == "__main__":
    main()
