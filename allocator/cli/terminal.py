"""Standard output and standard error, whatever is at their other end."""

import io
import os
import re
import shutil
import sys
import textwrap
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import TextIO

from allocator.api.options import Progress

# Users' text must not steer the terminal: control characters, and those that reverse the direction of writing.
_STEERING = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_WIDEST = 120


def prepare_streams() -> None:
    """Let the output streams print an escape for any character that they cannot encode."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def say(*lines: str) -> None:
    """Print results on standard output. If the reader has gone, the exit status still tells the outcome."""
    with suppress(BrokenPipeError):
        _write(sys.stdout, lines)


def warn(*lines: str) -> None:
    """Print errors and warnings on standard error."""
    with suppress(OSError):
        _write(sys.stderr, lines)


def harmless(text: str) -> str:
    """Make visible each character with which a user's text could steer the terminal."""
    return _STEERING.sub(lambda found: ascii(found[0])[1:-1], text)


def wrapped(text: str, indent: str | None = None) -> list[str]:
    """Break a text to the width of a terminal. In a pipe or file each paragraph stays one line, for other programs."""
    lines = text.split("\n")
    if sys.stdout is None or not sys.stdout.isatty():
        return lines
    width = max(40, min(shutil.get_terminal_size().columns, _WIDEST))
    parts = []
    for line in lines:
        hanging = indent or ("    " if line.startswith(" ") else "")
        parts += textwrap.wrap(line, width, subsequent_indent=hanging, break_on_hyphens=False) or [""]
    return parts


def _write(stream: TextIO | None, lines: Sequence[str]) -> None:
    if stream is None:
        return
    text = "".join(f"{harmless(line)}\n" for line in lines)
    for sign, plain in (("€", "EUR"), ("–", "-"), ("±", "+/-")):
        if not sign.encode(stream.encoding or "utf-8", "ignore"):
            text = text.replace(sign, plain)
    try:
        stream.write(text)
        stream.flush()
    except OSError:
        # Python would try the rest again on exit, and fail loudly.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        raise


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """Show progress on standard error, if that is a terminal, and give the function that reports it."""
    if sys.stderr is None or not sys.stderr.isatty():
        yield lambda text, share, gap: None
        return
    from rich import progress
    from rich.console import Console

    columns = (
        progress.TimeElapsedColumn(),
        progress.BarColumn(20),
        progress.TaskProgressColumn(),
        progress.TextColumn("{task.description}", markup=False),
    )
    console = Console(stderr=True)
    with progress.Progress(*columns, console=console, transient=True, refresh_per_second=4) as bar:
        task = bar.add_task("Starting", total=1)

        def show(text: str, share: float, gap: float | None) -> None:
            description = harmless(text) if gap is None else f"gap {gap:.2%}  {harmless(text)}"
            # At its total the bar would stop its clock.
            bar.update(task, description=description, completed=min(share, 0.99))

        yield show
