"""The merged ranges of a worksheet. A workbook stores the value of each in its first cell alone."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from allocator.formats.io.findings import Findings
from allocator.formats.io.header import Layout

Rows = list[tuple[int, list[str]]]


class Merge(NamedTuple):
    """A merged range. Rows count from 1, and columns from 0."""

    top: int
    bottom: int
    columns: range


@dataclass(frozen=True)
class Worksheet:
    """The rows of a sheet that are not empty, with their numbers, and its merged ranges."""

    rows: Rows
    merges: list[Merge]

    def __iter__(self) -> Iterator[tuple[int, list[str]]]:
        return iter(self.rows)

    def whole_header(self, number: int, cells: list[str], layout: Layout) -> tuple[int, list[str]]:
        """Give the last row and the cells of a header whose cells may be merged over several rows."""
        tall = [merge for merge in self.merges if merge.top <= number <= merge.bottom and merge.top < merge.bottom]
        if not tall:
            return number, cells
        rows = dict(self.rows)
        # A remark that is merged down the side of the table says nothing about the header's height.
        tall = [merge for merge in tall if layout.column(_value(merge, rows))]
        if not tall:
            return number, cells
        top, bottom = max(merge.top for merge in tall), min(merge.bottom for merge in tall)
        lines = [texts for at, texts in self.rows if top <= at <= bottom]
        stacks = [[_text(texts, at) for texts in lines] for at in range(max(map(len, lines)))]
        for merge in self.merges:
            if top <= merge.top < bottom and merge.bottom < bottom:
                for at in merge.columns[1:]:
                    if at < len(stacks) and any(stacks[at]):
                        stacks[at].insert(0, _value(merge, rows))
        for merge in tall:
            if merge.top < top:
                stacks += [[] for _ in range(merge.columns.start + 1 - len(stacks))]
                stacks[merge.columns.start] = [_value(merge, rows)]
        return bottom, [_heading(stack, layout) for stack in stacks]

    def body(self, header_row: int, columns: Sequence[str], layout: Layout, name: str, findings: Findings) -> Rows:
        """Give the rows below the header, with the value of a merged range in each of its cells.

        A range adds neither rows nor columns, so its size costs nothing, and a train that is two rows high stays one.
        """
        rows = dict(self.rows)
        named = [at for at, column in enumerate(columns) if column]
        required = [at for at in named if columns[at] in layout.required]
        waiting = [merge for merge in self.merges if merge.top > header_row and merge.columns.start in named]
        waiting.sort(key=lambda merge: merge.top, reverse=True)
        covering: dict[int, Merge] = {}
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
                filled[at] = _value(merge, rows)
            body.append((number, filled))
        return body


def _is_caption(texts: list[str], over_required: list[Merge | None]) -> bool:
    is_one_range = len(over_required) > 1 and len(set(over_required)) == 1 and None not in over_required
    return is_one_range and sum(map(bool, texts)) == 1


def _heading(stack: list[str], layout: Layout) -> str:
    """`gültig` above `ab` is one header. Otherwise the lowest known text counts, or else the lowest."""
    texts = [text for text in stack if text]
    for candidate in (" ".join(texts), *reversed(texts)):
        if layout.column(candidate):
            return candidate
    return texts[-1] if texts else ""


def _value(merge: Merge, rows: dict[int, list[str]]) -> str:
    return _text(rows.get(merge.top, []), merge.columns.start)


def _text(texts: list[str], at: int) -> str:
    return texts[at] if at < len(texts) else ""
