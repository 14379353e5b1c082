"""Solving a Model or a file."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from . import _core
from ._arrays import Floats, floats
from ._model import Model
from ._result import Result


@dataclass(frozen=True, eq=False)
class Progress:
    """The state of a solve after an iteration."""

    iteration: int
    objective: float
    violation: float
    stationarity: float
    mu: float
    x: Floats
    y: Floats
    z: Floats


Callback = Callable[[Progress], object]
Log = bool | Callable[[str], object]


def option_text(value: object) -> str:
    if isinstance(value, bool):
        return "on" if value else "off"
    return (
        str(int(value))
        if isinstance(value, float) and value.is_integer() and abs(value) < 2**31
        else str(value)
    )


def core_options(options: Mapping[str, object]) -> _core.Options:
    return _core.Options({name: option_text(value) for name, value in options.items()})


def log_sink(log: Log) -> Callable[[str], object] | None:
    if callable(log):
        return log
    return (lambda line: print(line, flush=True)) if log else None


def watcher(callback: Callback | None) -> Callable[..., bool] | None:
    """As in SciPy, a callback stops the solve by returning a true value or by raising StopIteration."""
    if callback is None:
        return None

    def goes_on(*figures: Any) -> bool:
        try:
            return not callback(Progress(*figures))
        except StopIteration:
            return False

    return goes_on


class Solver:
    """Solves one model after another, and keeps its device and its analysis of their structure.

    The options are those of ``thalweg options``, with underscores: ``Solver(tol=1e-9, device="cuda")``.
    """

    def __init__(self, **options: object) -> None:
        self._options = core_options(options)
        self._core = _core.Solver(self._options)

    def solve(
        self,
        model: Model | str | os.PathLike[str],
        *,
        warm_start: Result | Progress | None = None,
        callback: Callback | None = None,
        log: Log = False,
    ) -> Result:
        """See thalweg.solve."""
        stated = model if isinstance(model, Model) else Model.read(model)
        point = None if warm_start is None else tuple(map(floats, (warm_start.x, warm_start.y, warm_start.z)))
        return Result(
            stated, self._options, self._core.solve(stated._core, point, log_sink(log), watcher(callback))
        )


def solve(
    model: Model | str | os.PathLike[str],
    *,
    warm_start: Result | Progress | None = None,
    callback: Callback | None = None,
    log: Log = False,
    **options: object,
) -> Result:
    """Solves a Model, or a .nl, .sif, .mps, .qps or .m file. Other threads run meanwhile.

    Args:
        warm_start: an earlier result to resume from.
        callback: is called after each iteration. Returning True, or raising StopIteration, ends the solve as
            "interrupted". Any other exception passes through.
        log: True prints the log, and a function receives its lines.
        options: those of ``thalweg options``, with underscores, such as ``tol=1e-9``.
    """
    return Solver(**options).solve(model, warm_start=warm_start, callback=callback, log=log)
