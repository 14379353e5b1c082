"""The manual's blocks that are marked bash or c++ run. scripts/test-manual starts this."""

import os
import re
import shlex
import shutil
import subprocess
import venv
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
BUILD = Path(os.environ["THALWEG_BUILD"]).resolve()
HAS_MPI = "THALWEG_MPI:BOOL=ON" in (BUILD / "CMakeCache.txt").read_text()

# What the manual leaves to its reader, at sizes that take seconds.
CHOICES = {
    "files": "examples/pendulum.sif examples/hs71.nl",
    "variables": "2000",
    "ranks": "2",
    "prefix": "installed",
    "url": f"file://{ROOT}",
    "MASTSIF": "examples",
}
# Only the wiring of pip's builds is on trial.
QUICK_WHEEL = {"SKBUILD_CMAKE_DEFINE": "THALWEG_CUDA=OFF;CMAKE_CXX_FLAGS_RELEASE=-O0"}
# More ranks than cores, over shared memory and loopback only.
LOCAL_MPI = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_oob_tcp_if_include": "lo",
    "OMPI_MCA_plm": "isolated",
}
IPOPT_PROGRAM = """#include "tests/ipopt/hs71.hpp"
int main() {
  const Ipopt::SmartPtr<Ipopt::IpoptApplication> application = IpoptApplicationFactory();
  application->Initialize();
  return application->OptimizeTNLP(new tnlp_test::Hs71);
}
"""


def blocks(language):
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]:
        text = page.read_text()
        for block in re.finditer(rf"```{re.escape(language)}\n(.*?)```", text, re.DOTALL):
            line = text.count("\n", 0, block.start()) + 1
            if HAS_MPI == ("MPI" in block[1] or "mpirun" in block[1]):
                yield pytest.param(block[1], id=f"{page.name}:{line}")


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """In a copy of the checkout that has its build, with an empty Python environment."""
    copy = tmp_path_factory.mktemp("checkout")
    for name in subprocess.check_output(["git", "ls-files", "-z"], cwd=ROOT, text=True).split("\0")[:-1]:
        (copy / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, copy / name)
    (copy / "build").symlink_to(BUILD)
    # That build belongs to the original, whose tests have all run.
    for script, more in [("build", ""), ("test", "-R ^Options")]:
        original = shlex.quote(str(ROOT / "scripts" / script))
        (copy / "scripts" / script).write_text(f'#!/bin/sh\nexec {original} "$@" {more}\n')
    (copy / "bench/sets/small.txt").write_text("pendulum.sif\n")
    (copy / "program.cpp").write_text(IPOPT_PROGRAM)
    venv.create(copy / "environment", with_pip=True)
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    environment |= CHOICES | QUICK_WHEEL | LOCAL_MPI
    environment |= {
        "PATH": f"{copy}/environment/bin:{os.environ['PATH']}",
        "SKBUILD_BUILD_DIR": str(copy / "build-wheel"),
    }

    def run_in_copy(commands, **more):
        subprocess.run(
            ["bash", "-euo", "pipefail", "-c", commands], cwd=copy, env=environment | more, check=True
        )

    return run_in_copy


@pytest.mark.parametrize("commands", list(blocks("bash")))
def test_commands(commands, run):
    if "micromamba" in commands and not shutil.which("micromamba"):
        pytest.skip("micromamba is not installed")
    if "--device cuda" not in commands:
        run(commands)
    elif (BUILD / "cuda_stand_in").exists():
        run(commands, LD_LIBRARY_PATH=str(BUILD / "cuda_stand_in"))
    else:
        pytest.skip("the build has no stand-in for CUDA")


@pytest.mark.parametrize("code", list(blocks("c++")))
def test_code_that_needs_mpi(code, run, tmp_path):
    source = tmp_path / "ranks.cpp"
    source.write_text(
        "#include <mpi.h>\n#include <thalweg/thalweg.hpp>\n"
        "int main(int count, char** arguments) {\n"
        "MPI_Init(&count, &arguments);\n"
        "MPI_Comm communicator = MPI_COMM_WORLD;\n"
        'const auto model = thalweg::Model::read("examples/pendulum.sif");\n'
        f"thalweg::Options options;\n{code}"
        "MPI_Finalize();\n"
        "return thalweg::is_solved(result.status) ? 0 : 1;\n}\n"
    )
    run(
        f"mpicxx -std=c++20 -Iinclude {source} -Lbuild -Wl,-rpath,{BUILD} -lthalweg -o ranks\nmpirun -n 2 ./ranks"
    )
