import multiprocessing
import os
from functools import partial

from allocator.api.executors import finish_all, process_pool


def test_a_task_that_fails_or_kills_its_process_loses_no_other():
    tasks = {
        "first": partial(bytes, 1),
        "dies": partial(os._exit, 1),
        "raises": partial(bytes, -1),
        "last": partial(bytes, 2),
    }
    ended = []

    def done(key, future):
        ended.append((key, type(future.exception()).__name__ if future.exception() else future.result()))

    finish_all(tasks, partial(process_pool, 2), done)
    expected = [("dies", "BrokenProcessPool"), ("first", b"\0"), ("last", b"\0\0"), ("raises", "ValueError")]
    assert sorted(ended) == expected
    assert multiprocessing.active_children() == []
