"""Runs one measurement in a fresh process, so that it inherits neither memory nor caches."""

import gc
import multiprocessing
import resource
import sys
import time
import traceback
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, Generic, TypeVar

T = TypeVar("T")

_OBJECTS_PER_COLLECTION = 100_000  # as in the commands


class Failed(Exception):
    """The process raised an error or died."""


@dataclass(frozen=True)
class Measured(Generic[T]):
    value: T
    peak_mb: float
    killed: bool = False


def measured(function: Callable[..., T], *arguments: Any) -> Measured[T]:
    return measured_until(None, _once, function, *arguments)


def measured_until(seconds: float | None, function: Callable[..., Iterator[T]], *arguments: Any) -> Measured[T]:
    """The last value that `function` yields. Its process is killed `seconds` after the first."""
    context = multiprocessing.get_context("spawn")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_serve, args=(sender, function, arguments))
    process.start()
    sender.close()
    try:
        latest, finished = _received(receiver)
        deadline = None if seconds is None else time.monotonic() + seconds
        while not finished:
            remaining = None if deadline is None else deadline - time.monotonic()
            if (remaining is not None and remaining <= 0) or not receiver.poll(remaining):
                return Measured(latest.value, _peak_mb(str(process.pid)) or latest.peak_mb, killed=True)
            latest, finished = _received(receiver)
        return latest
    finally:
        process.kill()
        process.join()
        receiver.close()


def own_peak_mb() -> float:
    # On Linux the portable figure starts at the parent's.
    portable = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return _peak_mb("self") or portable / 1e6


def _peak_mb(process: str) -> float | None:
    status = Path("/proc", process, "status")
    lines = status.read_text().splitlines() if status.exists() else []
    return next((int(line.split()[1]) * 1024 / 1e6 for line in lines if line.startswith("VmHWM")), None)


def _once(function: Callable[..., T], *arguments: Any) -> Iterator[T]:
    yield function(*arguments)


def _received(receiver: Connection) -> tuple[Measured[Any], bool]:
    try:
        message, finished = receiver.recv()
    except EOFError:
        raise Failed("The process died, perhaps for lack of memory.") from None
    if isinstance(message, str):
        raise Failed(message)
    return message, finished


def _serve(sender: Connection, function: Callable[..., Iterator[Any]], arguments: tuple[Any, ...]) -> None:
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    try:
        value = None
        for value in function(*arguments):
            sender.send((Measured(value, own_peak_mb()), False))
        sender.send((Measured(value, own_peak_mb()), True))
    except KeyboardInterrupt:
        pass
    except Exception:
        sender.send((traceback.format_exc(), True))
