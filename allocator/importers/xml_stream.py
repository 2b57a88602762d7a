"""Reads records from an XML file, one at a time and without namespaces. No entity is expanded or fetched."""

from collections.abc import Container, Iterator
from pathlib import Path
from typing import IO
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from allocator.domain.errors import InputError
from allocator.formats.io.size_limits import check_size
from allocator.importers import reading
from allocator.importers.reading import check_count


class _MeteredFile:
    """Stops a single tag or text that is too long, which the parser would hold whole and scan again and again."""

    def __init__(self, binary: IO[bytes], path: Path) -> None:
        self._binary, self._path = binary, path
        self.bytes_since_tag = 0

    def read(self, size: int = 1 << 14, /) -> bytes:
        """Read the next bytes for the parser, unless it has had too many since the last tag."""
        check_count(self.bytes_since_tag, reading.MAX_PIECE_BYTES, "bytes in one tag or text", self._path)
        self.bytes_since_tag += size
        return self._binary.read(size)


def _without_namespace(name: str) -> str:
    return name.rpartition("}")[2]


def _drop_namespaces(element: Element) -> None:
    element.tag = _without_namespace(element.tag)
    if any("}" in name for name in element.attrib):
        # An extension's attribute never hides the format's own of that name.
        element.attrib = {_without_namespace(name): value for name, value in element.items()} | element.attrib


def records(path: Path, wanted: Container[str]) -> Iterator[Element]:
    """Yield the root without its children, and then each whole element whose name is in `wanted`."""
    check_size(path, reading.MAX_XML_BYTES)
    with path.open("rb") as binary:
        try:
            yield from _records(_MeteredFile(binary, path), wanted, path)
        except DefusedXmlException:
            raise InputError(f"{path}: has a DOCTYPE, which could declare entities. Remove it.") from None
        except (ParseError, LookupError, ValueError) as error:
            raise InputError(f"{path}: expected well-formed XML ({error}).") from None


def _records(source: _MeteredFile, wanted: Container[str], path: Path) -> Iterator[Element]:
    opened: list[Element] = []
    record: Element | None = None
    record_size = 0
    for event, element in iterparse(source, ("start", "end"), forbid_dtd=True):
        source.bytes_since_tag = 0
        if event == "start":
            _drop_namespaces(element)
            if not opened:
                yield Element(element.tag, element.attrib)
            opened.append(element)
            if record is None and element.tag in wanted:
                record = element
            record_size = 0 if record is None else record_size + 1
            check_count(len(opened), reading.MAX_XML_DEPTH, "levels of elements", path)
            check_count(record_size, reading.MAX_RECORD_ELEMENTS, "elements in one record", path)
        else:
            opened.pop()
            if record is not None and element is record:
                yield record
                record = None
            if record is None and opened:
                # The parent forgets its finished children, or the whole file would stay in memory.
                del opened[-1][:]
