"""How a command ends: an exit status and a message, never a traceback for bad input."""

import atexit
import gc
import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Any

import click

from allocator.cli.terminal import prepare_streams, warn
from allocator.domain.errors import FaultyResult, InputError

FAULT = 1
BAD_INPUT = 2
_KILLED_BY = 128  # plus the number of the signal
_GRACE_S = 1.2
_OBJECTS_PER_COLLECTION = 100_000


class Commands(click.Group):
    """The group of commands, which turns each expected error into a message and an exit status."""

    def invoke(self, ctx: click.Context) -> Any:
        """Run the chosen command."""
        prepare_streams()
        # A timetable is millions of objects that all stay. By default Python would keep searching them for garbage.
        gc.set_threshold(_OBJECTS_PER_COLLECTION)
        try:
            with _stopping_promptly():
                return super().invoke(ctx)
        except InputError as error:
            warn(*error.problems)
        except OSError as error:
            warn(f"{error.filename or 'allocator'}: {error.strerror or error}.")
        except MemoryError:
            warn("There is not enough memory for this input.")
        except FaultyResult as error:
            warn(str(error))
            sys.exit(FAULT)
        sys.exit(BAD_INPUT)


@contextmanager
def _stopping_promptly() -> Iterator[None]:
    """On Ctrl-C or a request to terminate, work gets a moment to wind up. Then the process ends regardless."""
    caught: list[int] = []

    def stop(number: int, _: FrameType | None) -> None:
        if caught:
            return
        caught.append(number)
        # A thread may be inside compiled code that takes no notice.
        deadline = threading.Timer(_GRACE_S, _leave, [number])
        deadline.daemon = True
        deadline.start()
        raise KeyboardInterrupt

    def leave_at_once() -> None:
        if caught:
            os._exit(_KILLED_BY + caught[0])

    # Registered first, so it runs after the libraries have cleaned up, and before the slow freeing of all memory.
    atexit.register(leave_at_once)
    handlers = {}
    if threading.current_thread() is threading.main_thread():
        for number in (signal.SIGINT, signal.SIGTERM):
            handlers[number] = signal.signal(number, stop)
    try:
        yield
    finally:
        # Libraries turn an interrupted import into all kinds of error, so the signal decides, not the exception.
        if caught:
            warn("Interrupted.")
            sys.exit(_KILLED_BY + caught[0])
        atexit.unregister(leave_at_once)
        for number, handler in handlers.items():
            signal.signal(number, handler)


def _leave(number: int) -> None:
    try:
        if os.isatty(2):
            os.write(2, b"\x1b[?25h\n")  # the progress bar hides the cursor
    finally:
        os._exit(_KILLED_BY + number)
