"""An interior-point solver for large, sparse, nonconvex nonlinear programs.

``solve`` takes a file or a ``Model``. ``minimize`` is a method for SciPy, and ``nlpsol`` takes CasADi's problems.
"""

from ._casadi import nlpsol
from ._core import Error, InputError
from ._core import version as __version__
from ._expression import Expression, Relation
from ._model import Constraint, Model, Parameter
from ._result import Result
from ._scipy import minimize
from ._sensitivity import Sensitivity, SensitivityWarning, SolutionChange
from ._solver import Progress, Solver, solve

__all__ = [
    "Constraint",
    "Error",
    "Expression",
    "InputError",
    "Model",
    "Parameter",
    "Progress",
    "Relation",
    "Result",
    "Sensitivity",
    "SensitivityWarning",
    "SolutionChange",
    "Solver",
    "__version__",
    "minimize",
    "nlpsol",
    "solve",
]
