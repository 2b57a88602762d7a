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
    """A value from another process, with the most memory that the process had used."""

    value: T
    peak_mb: float
    killed: bool = False


def measured(function: Callable[..., T], *arguments: Any) -> Measured[T]:
    """Call a function in a fresh process. Raises Failed if it does not return."""
    return measured_until(None, _once, function, *arguments)


def measured_until(seconds: float | None, function: Callable[..., Iterator[T]], *arguments: Any) -> Measured[T]:
    """Return the last value that `function` yields in a fresh process, which is killed `seconds` after the first."""
    context = multiprocessing.get_context("spawn")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_serve, args=(sender, function, arguments))
    process.start()
    sender.close()
    try:
        latest, finished = _received(receiver)
        deadline = None if seconds is None else time.monotonic() + seconds
        while not finished:
            if deadline is not None and not _has_message_by(deadline, receiver):
                peak_mb = _peak_mb(str(process.pid)) or latest.peak_mb
                return Measured(latest.value, peak_mb, killed=True)
            latest, finished = _received(receiver)
        return latest
    finally:
        process.kill()
        process.join()
        receiver.close()


def own_peak_mb() -> float:
    """Return the most memory that this process has used so far."""
    # On Linux the portable figure starts at the parent's, so it comes second.
    if peak_mb := _peak_mb("self"):
        return peak_mb
    bytes_per_unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * bytes_per_unit / 1e6


def _peak_mb(process: str) -> float | None:
    """Read the peak memory of a process where Linux shows it."""
    status = Path("/proc", process, "status")
    if not status.exists():
        return None
    for line in status.read_text().splitlines():
        if line.startswith("VmHWM"):
            kibibytes = int(line.split()[1])
            return kibibytes * 1024 / 1e6
    return None


def _has_message_by(deadline: float, receiver: Connection) -> bool:
    remaining = deadline - time.monotonic()
    return remaining > 0 and receiver.poll(remaining)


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
    """Send each value, or the text of an error, together with whether it is the last message."""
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
