"""What the benchmark scripts share: running the program, and reading the lists of problems."""

import argparse
import json
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

BENCH = Path(__file__).resolve().parent
SOLVED = ("optimal", "acceptable")


def add_program_argument(parser: argparse.ArgumentParser) -> None:
    def existing(text: str) -> Path:
        if not Path(text).is_file():
            raise argparse.ArgumentTypeError(f"there is no {text}: run scripts/build")
        return Path(text)

    parser.add_argument("--program", type=existing, default=str(BENCH.parent / "build/thalweg"))


def problem_names(name_of_set: str) -> list[str]:
    lines = (BENCH / "sets" / f"{name_of_set}.txt").read_text(encoding="utf-8").splitlines()
    return [line for line in lines if line and not line.startswith("#")]


def solve(program: Path, model: Path, flags: Sequence[str]) -> dict[str, Any]:
    """The result file of one solve on one thread. Bad input ends the script with the program's message."""
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder) / "result.json"
        command = [str(program), "solve", str(model), "--quiet", "--threads", "1", "--json", str(output)]
        run = subprocess.run([*command, *flags], capture_output=True, text=True, check=False)
        if run.returncode not in (0, 1):
            sys.exit(run.stderr.strip())
        result: dict[str, Any] = json.loads(output.read_text(encoding="utf-8"))
    return result


def iterations_to_solve(program: Path, model: Path, flags: Sequence[str]) -> int | None:
    """None if the solve finds no solution."""
    result = solve(program, model, flags)
    return int(result["iterations"]) if result["status"] in SOLVED else None
