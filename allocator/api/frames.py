"""Tables as DataFrames. Only this module needs pandas, and the commands never load it."""

from datetime import date
from decimal import Decimal

import pandas as pd

from allocator.formats.io.table_out import Table

_TYPES_OF_EMPTY_COLUMNS = {"_min": "Int64", "_eur": "float64"}


def frame_of(table: Table) -> pd.DataFrame:
    """Convert a table to a DataFrame with typed columns."""
    rows = list(table.rows)
    return pd.DataFrame({name: _series(name, [row[at] for row in rows]) for at, name in enumerate(table.columns)})


def _series(name: str, cells: list) -> pd.Series:
    """Numbers are missing where a cell is empty. Text is then the empty text, so that it can always be compared."""
    kinds = {type(cell) for cell in cells if cell is not None}
    for ending, dtype in _TYPES_OF_EMPTY_COLUMNS.items():
        if not kinds and name.endswith(ending):
            return pd.Series(cells, dtype=dtype)
    if kinds == {int}:
        return pd.Series(cells, dtype="Int64")
    if Decimal in kinds and kinds <= {int, Decimal}:
        return pd.Series([None if cell is None else float(cell) for cell in cells], dtype="float64")
    if kinds == {date}:
        return pd.to_datetime(pd.Series(cells))
    return pd.Series(["" if cell is None else str(cell) for cell in cells], dtype=str)
