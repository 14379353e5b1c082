"""Runs the tests of Pyomo, cyipopt and IDAES with the real Ipopt and with thalweg's stand-in, and compares.

The clients come from PyPI. The exit status is 1 if a test passes with Ipopt alone, unless
bench/sets/client-exceptions.tsv says why.
"""

import argparse
import os
import shlex
import subprocess
import sys
import tarfile
from collections.abc import Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path
from xml.etree import ElementTree

from program import BENCH

PACKAGES = ("pyomo==6.11.*", "idaes-pse==2.13.*", "pytest", "parameterized", "cython", "setuptools", "wheel")
CYIPOPT = "cyipopt==1.7.*"


@dataclass(frozen=True)
class Suite:
    folders: tuple[str, ...]
    flags: tuple[str, ...] = ()


SUITES = {
    "pyomo": Suite(("pyomo/contrib/solver",), ("-k", "ipopt")),
    "cyipopt": Suite(("cyipopt/tests",)),
    "idaes-units": Suite(("idaes/models/unit_models/tests", "idaes/core/solvers/tests")),
    "idaes-columns": Suite(("idaes/models_extra/column_models",)),
}


@dataclass(frozen=True)
class Solver:
    """A prefix with bin/ipopt and lib/libipopt.so, and the folder for what is made with it."""

    prefix: Path
    folder: Path

    def environment(self, site: Path) -> dict[str, str]:
        return os.environ | {
            "PATH": f"{self.folder / 'bin'}{os.pathsep}{os.environ['PATH']}",
            "PYTHONPATH": f"{self.folder / 'site'}{os.pathsep}{site}",
            "PKG_CONFIG_PATH": str(self.prefix / "lib/pkgconfig"),
            "LDFLAGS": f"-Wl,-rpath,{self.prefix / 'lib'}",
            "CFLAGS": "-O0 -w",
            # IDAES would otherwise prefer the Ipopt in its own folder.
            "IDAES_DATA": str(self.folder / "idaes"),
            "PYOMO_CONFIG_DIR": str(site.parent / "pyomo"),
            "OMP_NUM_THREADS": "1",
            "MPLBACKEND": "agg",
        }

    def write_program(self) -> None:
        """An `ipopt` that keeps each model that it does not solve, with its options."""
        for name in ("bin", "unsolved", "idaes"):
            (self.folder / name).mkdir(parents=True, exist_ok=True)
        program = self.folder / "bin/ipopt"
        program.write_text(
            f"""#!/bin/sh
{shlex.quote(str(self.prefix / "bin/ipopt"))} "$@"
status=$?
if [ -f "${{1%.nl}}.sol" ] && ! grep -q '^objno 0 0$' "${{1%.nl}}.sol"; then
  kept={shlex.quote(str(self.folder / "unsolved"))}/$(cksum <"${{1%.nl}}.nl" | cut -d' ' -f1)
  cp "${{1%.nl}}.nl" "$kept.nl"
  printf '%s\\n' "$PYTEST_CURRENT_TEST" "$*" >"$kept.txt"
fi
exit $status
""",
            encoding="utf-8",
        )
        program.chmod(0o755)


def pip(arguments: Sequence[str | Path], environment: dict[str, str] | None = None) -> None:
    command = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check", *map(str, arguments)]
    if subprocess.run(command, env=environment, check=False).returncode != 0:
        sys.exit(f"failed: {shlex.join(command)}")


def build_pynumero(site: Path, ipopt_prefix: Path) -> None:
    """IDAES scales and diagnoses through this part of Pyomo, which needs the ASL that Ipopt was built with."""
    library = site.parent / "pyomo/lib/libpynumero_ASL.so"
    if library.exists() or not (ipopt_prefix / "include/asl").exists():
        return
    library.parent.mkdir(parents=True, exist_ok=True)
    source = site / "pyomo/contrib/pynumero/src/AmplInterface.cpp"
    asl = [
        f"-I{ipopt_prefix}/include/asl",
        f"-L{ipopt_prefix}/lib",
        f"-Wl,-rpath,{ipopt_prefix}/lib",
        "-lasl",
    ]
    subprocess.run(["c++", "-shared", "-fPIC", str(source), *asl, "-o", str(library)], check=True)


def build_cyipopt(solver: Solver, site: Path) -> Path:
    """Compiles cyipopt against the solver's library, in its own sources, which hold its tests."""
    environment = solver.environment(site)
    if not any(solver.folder.glob("cyipopt-*.tar.gz")):
        flags = ["--no-deps", "--no-build-isolation", "--no-binary", "cyipopt", "--dest"]
        pip(["download", *flags, solver.folder, CYIPOPT], environment)
    archive = next(solver.folder.glob("cyipopt-*.tar.gz"))
    sources = solver.folder / archive.name.removesuffix(".tar.gz")
    if not any(sources.rglob("ipopt_wrapper*.so")):
        with tarfile.open(archive) as file:
            file.extractall(solver.folder, filter="data")
        command = [sys.executable, "-W", "ignore", "setup.py", "--quiet", "build_ext", "--inplace"]
        subprocess.run(command, cwd=sources, env=environment, check=True)
    return sources


def read_report(report: Path) -> dict[str, bool]:
    """Whether each test passed. Those that were skipped are left out."""
    passed = {}
    for case in ElementTree.parse(report).iter("testcase"):
        tags = {child.tag for child in case}
        if "skipped" not in tags:
            file = case.attrib["file"]
            scope = case.attrib["classname"].removeprefix(file.removesuffix(".py").replace("/", "."))
            name = f"{file}{scope.replace('.', '::')}::{case.attrib['name']}"
            passed[name] = not tags & {"failure", "error"}
    return passed


def run_suite(name: str, solver: Solver, site: Path, targets: Sequence[str]) -> dict[str, bool]:
    solver.write_program()
    root = build_cyipopt(solver, site) if name == "cyipopt" else site
    report, log = solver.folder / f"{name}.xml", solver.folder / f"{name}.log"
    report.unlink(missing_ok=True)
    command = [sys.executable, "-m", "pytest", "-v", "-p", "no:cacheprovider", "--tb=short", "--rootdir=."]
    command += ["-o", "junit_family=xunit1", f"--junitxml={report}", "--continue-on-collection-errors"]
    with log.open("w", encoding="utf-8") as output:
        subprocess.run(
            [*command, *SUITES[name].flags, *targets],
            cwd=root,
            env=solver.environment(site),
            stdout=output,
            stderr=subprocess.STDOUT,
            check=False,
        )
    outcomes = read_report(report) if report.exists() else {}
    if not outcomes:
        sys.exit(f"no test of {name} ran: see {log}")
    return outcomes


def reason_for(test: str) -> str | None:
    for line in (BENCH / "sets/client-exceptions.tsv").read_text(encoding="utf-8").splitlines():
        pattern, _, reason = line.partition("\t")
        if not line.startswith("#") and fnmatchcase(test, pattern):
            return reason
    return None


def compare(name: str, ipopt: Solver, stand_in: Solver, site: Path, only_failures: bool) -> bool:
    """Prints the counts and the differences. Returns whether each of those has a reason."""
    ours = run_suite(name, stand_in, site, SUITES[name].folders)
    # The tests of a class build on each other, so they run together.
    failed = list(dict.fromkeys(test.rpartition("::")[0] for test, passed in ours.items() if not passed))
    targets = failed if only_failures else SUITES[name].folders
    theirs = run_suite(name, ipopt, site, targets) if targets else {}
    lost = {test: reason_for(test) for test, passed in theirs.items() if passed and not ours.get(test)}
    print(
        f"{name}: thalweg passes {sum(ours.values())} of {len(ours)}, "
        f"and Ipopt {sum(theirs.values())} of {len(theirs)}; {len(lost)} pass with Ipopt alone",
        flush=True,
    )
    for test, reason in lost.items():
        print(f"  {test}: {reason or 'UNEXPLAINED'}", flush=True)
    return all(lost.values())


def prefix(text: str) -> Path:
    if not (Path(text) / "bin/ipopt").exists():
        raise argparse.ArgumentTypeError(f"there is no {text}/bin/ipopt")
    return Path(text).resolve()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ipopt", type=prefix, required=True, help="the real Ipopt's prefix")
    parser.add_argument("--stand-in", type=prefix, default=str(BENCH.parent / "build/ipopt"))
    parser.add_argument("--work", type=Path, default=BENCH.parent / "build/client-suites")
    parser.add_argument("--suite", action="append", choices=SUITES, help="may be repeated; default: all")
    parser.add_argument("--only-failures", action="store_true", help="run Ipopt only where thalweg fails")
    arguments = parser.parse_args()
    work = arguments.work.resolve()
    site = work / "site"
    if not (site / "idaes").exists():
        pip(["install", "--no-compile", "--target", site, *PACKAGES])
    build_pynumero(site, arguments.ipopt)
    ipopt, stand_in = Solver(arguments.ipopt, work / "ipopt"), Solver(arguments.stand_in, work / "thalweg")
    names = arguments.suite or SUITES
    explained = [compare(name, ipopt, stand_in, site, arguments.only_failures) for name in names]
    return 0 if all(explained) else 1


if __name__ == "__main__":
    sys.exit(main())
