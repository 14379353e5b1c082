"""Uses an installed wheel in each of its three ways, in a folder that has hs71.nl."""

import json
import math
import subprocess
from pathlib import Path

import pyomo.environ as pyo
import thalweg


def check(way, objective):
    assert math.isclose(objective, 17.0140173, rel_tol=1e-7), (way, objective)
    print(f"wheel: {objective:.7f} from {way}")


check("Python", thalweg.solve("hs71.nl").objective)
check("Python, with MUMPS", thalweg.solve("hs71.nl", linear_solver="mumps").objective)

model = pyo.ConcreteModel()
x = model.x = pyo.Var(range(4), bounds=(1, 5), initialize=dict(enumerate([1, 5, 5, 1])))
model.cost = pyo.Objective(expr=x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2])
model.product = pyo.Constraint(expr=x[0] * x[1] * x[2] * x[3] >= 25)
model.sphere = pyo.Constraint(expr=sum(v**2 for v in x.values()) == 40)
pyo.assert_optimal_termination(pyo.SolverFactory("thalweg").solve(model))
check("Pyomo", pyo.value(model.cost))

check(
    "the command line",
    json.loads(subprocess.check_output(["thalweg", "solve", "hs71.nl", "--json", "-"]))["objective"],
)

package = Path(thalweg.__file__).parent
assert (package / "py.typed").exists() and (package / "_core.pyi").exists()
# On a machine that has the libraries, it could work with those and not with its own.
if (maps := Path("/proc/self/maps")).exists():  # a fresh root has neither this nor them
    for library in ("libmetis", "libamd", "libdmumps", "libgomp"):
        places = {line.split()[-1] for line in maps.read_text().splitlines() if library in line}
        assert places and all("thalweg.libs" in place for place in places), (library, places)
print("wheel: all ways work")
