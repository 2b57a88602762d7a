import threading
from dataclasses import replace
from functools import partial

import pytest

from allocator.engine.control import Control, Stopped
from allocator.engine.solve import solve
from tests.engine.arrays import COMPILED, QUICK, answer, apart, path, problem

ENDLESS = {
    "CP-SAT": replace(QUICK, solver_time=1e6, relaxation_size=10**6, model_size=10**6),
    "compiled search": replace(COMPILED, steps=20_000_000),
}


def interrupt(*_):
    raise KeyboardInterrupt


def until_stopped(control, started, ended):
    """Like a solver, which returns only when it is told to."""
    told = threading.Event()
    try:
        with control.stopping_with(told.set):
            started.set()
            told.wait()
    finally:
        ended.set()


@pytest.mark.parametrize("jobs", [1, 3, 20])
def test_results_come_in_the_order_of_the_tasks(jobs):
    assert Control(jobs).run([partial(pow, number, 2) for number in range(9)], lambda: None) == [
        n * n for n in range(9)
    ]


def test_an_interrupt_stops_the_running_task_and_starts_no_other():
    control, started, ended, others = Control(1), threading.Event(), threading.Event(), []
    tasks = [partial(until_stopped, control, started, ended), partial(others.append, 1)]
    with pytest.raises(KeyboardInterrupt):
        control.run(tasks, lambda: interrupt(started.wait()))
    assert ended.wait(60)
    assert others == []


def test_the_error_of_one_task_stops_the_others_and_reaches_the_caller():
    control, started, ended = Control(2), threading.Event(), threading.Event()
    with pytest.raises(ZeroDivisionError):
        control.run([partial(until_stopped, control, started, ended), lambda: started.wait() / 0], lambda: None)
    assert ended.wait(60)


def test_no_solver_starts_after_a_stop():
    with pytest.raises(Stopped), Control(stopped=True).stopping_with(interrupt):
        pytest.fail("it started")


@pytest.mark.parametrize("search", ENDLESS)
def test_an_interrupt_ends_the_threads_of_a_search(search):
    # Sixty paths for twenty places is hard to prove from separations alone.
    paths = [path(1000 + at, range(60)) for at in range(60)]
    whole = problem(paths, separations=[apart(a, b, 3) for b in range(60) for a in range(b)])
    answer(whole, COMPILED)  # compiling cannot be stopped
    before = set(threading.enumerate())
    with pytest.raises(KeyboardInterrupt):
        solve(whole, ENDLESS[search], Control(), progress=interrupt)
    for thread in set(threading.enumerate()) - before:
        thread.join(60)
    assert set(threading.enumerate()) <= before
