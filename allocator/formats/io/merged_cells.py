"""This module reads across merged cells. A workbook stores the value of a merged range in its first cell alone."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from allocator.formats.io.findings import Findings
from allocator.formats.io.header import Layout

Rows = list[tuple[int, list[str]]]


class Merge(NamedTuple):
    """A merge is a range of merged cells. Rows count from 1, and columns from 0."""

    top: int
    bottom: int
    columns: range


@dataclass(frozen=True)
class Worksheet:
    """A worksheet holds its rows that are not empty, with their numbers, and its merged ranges."""

    rows: Rows
    merges: list[Merge]

    def __iter__(self) -> Iterator[tuple[int, list[str]]]:
        return iter(self.rows)

    def whole_header(self, number: int, cells: list[str], layout: Layout) -> tuple[int, list[str]]:
        """Give the last row and the cells of a header whose cells may be merged over several rows."""
        # A remark that is merged down the side of the table says nothing about the header's height.
        tall = [
            merge
            for merge in self.merges
            if merge.top <= number <= merge.bottom and merge.top < merge.bottom and layout.column(self._value(merge))
        ]
        if not tall:
            return number, cells
        top = max(merge.top for merge in tall)
        bottom = min(merge.bottom for merge in tall)
        stacks = self._stacks(top, bottom)
        for merge in tall:
            if merge.top < top:  # its text stands above the rows that all headings share
                while len(stacks) <= merge.columns.start:
                    stacks.append([])
                stacks[merge.columns.start] = [self._value(merge)]
        return bottom, [_heading(stack, layout) for stack in stacks]

    def _stacks(self, top: int, bottom: int) -> list[list[str]]:
        """Give the texts of each column in these rows. A heading merged over several columns tops each of them."""
        header_rows = [texts for number, texts in self.rows if top <= number <= bottom]
        width = max(map(len, header_rows))
        stacks = [[_text(texts, at) for texts in header_rows] for at in range(width)]
        for merge in self.merges:
            if top <= merge.top < bottom and merge.bottom < bottom:
                for at in merge.columns[1:]:
                    if at < width and any(stacks[at]):
                        stacks[at].insert(0, self._value(merge))
        return stacks

    def body(self, header_row: int, columns: Sequence[str], layout: Layout, name: str, findings: Findings) -> Rows:
        """Give the rows below the header, with the value of a merged range in each of its cells.

        A range adds neither rows nor columns, so its size costs nothing, and a train that is two rows high stays one.
        """
        named = [at for at, column in enumerate(columns) if column]
        required = [at for at in named if columns[at] in layout.required]
        waiting = [merge for merge in self.merges if merge.top > header_row and merge.columns.start in named]
        waiting.sort(key=lambda merge: merge.top, reverse=True)  # the next to begin comes last
        covering: dict[int, Merge] = {}  # by column, the range that covers the current row
        body = []
        for number, texts in self.rows:
            if number <= header_row:
                continue
            while waiting and waiting[-1].top <= number:
                merge = waiting.pop()
                covering |= {at: merge for at in named if at in merge.columns}
            covering = {at: merge for at, merge in covering.items() if merge.bottom >= number}
            if _is_caption(texts, [covering.get(at) for at in required]):
                findings.warn(f"{name}, row {number}: is merged across the table, and is skipped as a caption")
                continue
            filled = texts + [""] * (len(columns) - len(texts))
            for at, merge in covering.items():
                filled[at] = self._value(merge)
            body.append((number, filled))
        return body

    def _value(self, merge: Merge) -> str:
        return _text(self._texts_by_row.get(merge.top, []), merge.columns.start)

    @cached_property
    def _texts_by_row(self) -> dict[int, list[str]]:
        return dict(self.rows)


def _is_caption(texts: list[str], over_required: list[Merge | None]) -> bool:
    """A caption has a single text, in one range that covers all required columns."""
    is_one_range = len(over_required) > 1 and len(set(over_required)) == 1 and None not in over_required
    return is_one_range and sum(map(bool, texts)) == 1


def _heading(stack: list[str], layout: Layout) -> str:
    """`gültig` above `ab` is one header. Otherwise the lowest known text counts, or else the lowest."""
    texts = [text for text in stack if text]
    for candidate in (" ".join(texts), *reversed(texts)):
        if layout.column(candidate):
            return candidate
    return texts[-1] if texts else ""


def _text(texts: list[str], at: int) -> str:
    return texts[at] if at < len(texts) else ""
