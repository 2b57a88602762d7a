import pytest

from allocator.formats.io.table_out import write_table
from allocator.formats.offers.table import offers_table


@pytest.fixture
def signed(tmp_path):
    """Writes a result's offers to a file, and gives the value for a later scenario's `contracts`."""

    def write(result):
        path, allocation = tmp_path / "contracts.csv", result.allocation
        write_table(offers_table(allocation.scenario, allocation.offers, allocation.terms), path)
        return [str(path)]

    return write
