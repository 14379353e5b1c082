"""Files, callbacks, signals and threads."""

import os
import signal
import threading
from pathlib import Path

import numpy as np
import pytest
import thalweg

EXAMPLES = Path(__file__).parents[2] / "examples"


def valley(n=1000):
    """Rosenbrock's chain, which takes more iterations than it has variables."""
    model = thalweg.Model()
    x = model.variable(n, start=np.resize([-1.2, 1], n))
    model.minimise((100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2).sum())
    return model


def test_a_file_is_solved_and_its_faults_are_placed(tmp_path):
    assert thalweg.solve(EXAMPLES / "hs71.nl", tol=1e-9).objective == pytest.approx(17.0140173)
    looser = thalweg.solve(thalweg.Model.read(EXAMPLES / "pendulum.sif", {"UMAX": 0.6}))
    assert looser.objective < thalweg.solve(str(EXAMPLES / "pendulum.sif")).objective
    assert looser[looser.variable_names[-1]] == looser.x[-1]

    broken = tmp_path / os.fsdecode(b"caf\xe9.nl")
    broken.write_text((EXAMPLES / "hs71.nl").read_text().replace("2 25", "2 2,5"))
    with pytest.raises(thalweg.InputError, match=r"\.nl:50: '2,5' should be a number"):
        thalweg.solve(broken)


def test_a_callback_watches_and_stops():
    seen = []
    result = thalweg.solve(valley(), callback=lambda now: seen.append(now) or now.iteration == 3)
    assert (result.status, result.success) == ("interrupted", False)
    assert [now.iteration for now in seen] == [0, 1, 2, 3]
    assert seen[0].x[:2].tolist() == [-1.2, 1]
    assert thalweg.solve(valley(), callback=lambda now: next(iter([]))).status == "interrupted"


def test_the_log_goes_where_it_is_asked_to(capfd):
    lines = []
    thalweg.solve(valley(2), log=lines.append)
    assert any("objective" in line for line in lines) and capfd.readouterr().out == ""
    thalweg.solve(valley(2), log=True)
    assert capfd.readouterr().out.splitlines() == lines


@pytest.mark.parametrize("keyword", ["callback", "log"])
def test_an_exception_comes_back_as_itself_and_the_solver_goes_on(keyword):
    raised, solver, model = LookupError("mine"), thalweg.Solver(), valley(2)

    def fail(_):
        raise raised

    with pytest.raises(LookupError) as caught:
        solver.solve(model, **{keyword: fail})
    assert caught.value is raised
    assert solver.solve(model).success


def test_what_is_being_solved_cannot_be_changed():
    solver, model = thalweg.Solver(), valley(2)
    with pytest.raises(thalweg.Error, match="while it is being solved"):
        solver.solve(model, callback=lambda _: model.variable())
    with pytest.raises(thalweg.Error, match="one solve at a time"):
        solver.solve(model, callback=lambda _: solver.solve(model))


def test_another_thread_runs_during_a_solve_and_ctrl_c_ends_it():
    """The solve would take hours. Only the other thread can end it, and only if it gets the lock."""
    model, sender = valley(100_000), threading.Timer(0.5, signal.raise_signal, [signal.SIGINT])
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    sender.start()
    try:
        with pytest.raises(KeyboardInterrupt):
            thalweg.solve(model, max_iter=1_000_000, time_limit=60)
    finally:
        sender.join()
        signal.signal(signal.SIGINT, previous)


def test_threads_share_a_model():
    model, results = valley(50), []
    threads = [
        threading.Thread(target=lambda: results.append(thalweg.solve(model, threads=1))) for _ in range(4)
    ]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert len(results) == 4 and all(each.success and (each.x == results[0].x).all() for each in results)
