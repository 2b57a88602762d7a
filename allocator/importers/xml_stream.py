"""Records from an XML file, one at a time and without namespaces. No entity is expanded or fetched."""

from collections.abc import Container, Iterator
from pathlib import Path
from typing import IO
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from allocator.domain.errors import InputError
from allocator.formats.io.size_limits import check_size
from allocator.importers import reading
from allocator.importers.reading import within


class _Metered:
    """Stops a single tag or text that is too long, which the parser would hold whole and scan again and again."""

    def __init__(self, binary: IO[bytes], path: Path) -> None:
        self._binary, self._path = binary, path
        self.since_tag = 0

    def read(self, size: int = 1 << 14, /) -> bytes:
        within(self.since_tag, reading.MAX_PIECE_BYTES, "bytes in one tag or text", self._path)
        self.since_tag += size
        return self._binary.read(size)


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def records(path: Path, wanted: Container[str]) -> Iterator[Element]:
    """First the root, for its name and attributes; then each whole element with one of these names."""
    check_size(path, reading.MAX_XML_BYTES)
    with path.open("rb") as binary:
        try:
            yield from _records(_Metered(binary, path), wanted, path)
        except DefusedXmlException:
            raise InputError(f"{path}: has a DOCTYPE, which could declare entities. Remove it.") from None
        except (ParseError, LookupError, ValueError) as error:
            raise InputError(f"{path}: expected well-formed XML ({error}).") from None


def _records(source: _Metered, wanted: Container[str], path: Path) -> Iterator[Element]:
    opened: list[Element] = []
    record: Element | None = None
    size = 0
    for event, element in iterparse(source, ("start", "end"), forbid_dtd=True):
        source.since_tag = 0
        if event == "start":
            element.tag = _local(element.tag)
            if any("}" in name for name in element.attrib):
                # An extension's attribute never hides the format's own of that name.
                element.attrib = {_local(name): value for name, value in element.items()} | element.attrib
            if not opened:
                yield Element(element.tag, element.attrib)
            opened.append(element)
            if record is None and element.tag in wanted:
                record = element
            size = 0 if record is None else size + 1
            within(len(opened), reading.MAX_XML_DEPTH, "levels of elements", path)
            within(size, reading.MAX_RECORD_ELEMENTS, "elements in one record", path)
            continue
        opened.pop()
        if record is not None and element is record:
            yield record
            record = None
        if record is None and opened:
            del opened[-1][:]
