"""Real data that is not shipped. It lies in a folder `shared` beside the clone, as for the tests."""

import csv
from pathlib import Path

SAMPLES = Path(__file__).resolve().parents[3] / "shared" / "data"


def rows_of(path: Path) -> list[dict[str, str]]:
    """Read the rows of a CSV file."""
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))
