"""Collects the TAF-TSI PathRequestMessages of a file or folder into the trains that are on order."""

from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element

from allocator.domain.errors import InputError
from allocator.formats.io import size_limits as limits
from allocator.importers import reading
from allocator.importers.reading import Faults, check_count
from allocator.importers.summary import Summary
from allocator.importers.taf.message import PathOrder, identifier_of, is_study, order_of
from allocator.importers.timetable import ImportContext, SourceTrain
from allocator.importers.xml_stream import records

_MESSAGE = "PathRequestMessage"


def read_taf(source: Path, context: ImportContext) -> Iterator[SourceTrain]:
    """Yield a train for each path request that stands. Raises InputError with all faults before the first."""
    faults = Faults()
    orders = _latest_orders(source, context, faults)
    faults.raise_errors()
    for id, order in orders.items():
        if order.train:
            yield order.train
        else:
            context.summary.skipped.add("requests that were withdrawn", id)


def _latest_orders(source: Path, context: ImportContext, faults: Faults) -> dict[str, PathOrder]:
    """Of the messages about one path request, the last one sent holds."""
    summary = context.summary
    orders: dict[str, PathOrder] = {}
    call_count = 0
    for file in _files(source):
        for number, message in enumerate(_messages(file, summary, faults), 1):
            id = identifier_of(message) or _id_from_file(file, number)
            if is_study(message):
                summary.skipped.add("path studies, which order nothing", id)
                continue
            with faults.at(f"{file}, request {id[:60]!r}"):
                order = order_of(message, id, context)
                if order.train:
                    call_count += len(order.train.calls)
                other = orders.get(id)
                if other:
                    summary.skipped.add("messages replaced by a later one", id)
                if other is None or order.sent >= other.sent:
                    orders[id] = order
            check_count(len(orders), limits.MAX_ROWS, "requests", source)
            check_count(call_count, reading.MAX_CALLS, "calls of trains", source)
    return orders


def _files(source: Path) -> list[Path]:
    if not source.is_dir():
        return [source]
    files = sorted(path for path in source.rglob("*.[xX][mM][lL]") if path.is_file() and not path.name.startswith("."))
    if not files:
        raise InputError(f"{source}: holds no .xml file; expected TAF-TSI messages.")
    return files


def _messages(file: Path, summary: Summary, faults: Faults) -> Iterator[Element]:
    """Messages may be wrapped, several to a file."""
    with faults.collecting():
        found = records(file, {_MESSAGE})
        root = next(found)
        has_message = False
        for message in found:
            has_message = True
            yield message
        if not has_message:
            summary.skipped.add(f"files without a {_MESSAGE}", f"{file.name}: {root.tag}")


def _id_from_file(file: Path, number: int) -> str:
    return file.stem if number == 1 else f"{file.stem}-{number}"
