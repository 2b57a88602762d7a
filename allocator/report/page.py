"""report.html: one file that opens offline. The templates set the text and tables, and the scripts draw the rest."""

import base64
import json
import zlib
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from allocator.domain.allocation import Allocation, Bottleneck
from allocator.report import summary
from allocator.report.changes import Answer, Change, ChangeKind, answers, changes_between
from allocator.report.comparison import FIGURES, caveats_of, distinct_names, scopes_of
from allocator.report.figures import EVERYTHING, Figures, Scope, figures_of
from allocator.report.page_data import page_data

_HERE = Path(__file__).parent
_SCRIPTS = (
    *("data", "words", "widgets", "charts"),
    *("capacity", "paths", "diagram_parts", "diagram", "tracks", "requests", "main"),
)
_ALWAYS_SHOWN = (ChangeKind.GAINED, ChangeKind.LOST, ChangeKind.MOVED)


@dataclass(frozen=True)
class _Run:
    """One scenario as the templates see it."""

    name: str
    allocation: Allocation
    answers: dict[str, Answer]
    figures: dict[Scope, Figures]
    changes: dict[Scope, Counter[ChangeKind]]
    caveats: list[str]


def run_page(allocation: Allocation) -> str:
    return comparison_page(allocation, [])


def comparison_page(base: Allocation, others: Sequence[Allocation]) -> str:
    allocations = [base, *others]
    names = distinct_names([allocation.scenario.name for allocation in allocations])
    changes = [[], *(changes_between(base, other) for other in others)]
    caveats = [[], *(list(caveats_of(base, *pair)) for pair in zip(others, changes[1:], strict=True))]
    runs = [
        _Run(name, allocation, answers(allocation), figures_of(allocation), _counted(changed), warned)
        for name, allocation, changed, warned in zip(names, allocations, changes, caveats, strict=True)
    ]
    data = page_data(allocations, names, changes)
    drawn = {part for run in data["runs"] for part in ("sections", "corridors", "occupations") if run[part]}
    return (
        _templates()
        .get_template("page.html")
        .render(
            runs=runs,
            drawn=drawn,
            figures=[name for name in FIGURES if any(getattr(run.figures[EVERYTHING], name) for run in runs)],
            kinds=[
                kind
                for kind in ChangeKind
                if kind in _ALWAYS_SHOWN or any(run.changes[EVERYTHING][kind] for run in runs)
            ],
            data=_packed(json.dumps(data, separators=(",", ":"))),
            style=_read(_HERE / "assets" / "page.css"),
            script="\n".join(_read(_HERE / "assets" / f"{name}.js") for name in _SCRIPTS),
            plotly=_plotly() if drawn else "",
        )
    )


def _counted(changes: Sequence[Change]) -> dict[Scope, Counter[ChangeKind]]:
    counts: dict[Scope, Counter[ChangeKind]] = defaultdict(Counter)
    for change in changes:
        request = change.latest.request
        for scope in (EVERYTHING, ("type", request.type.value), ("applicant", request.applicant)):
            counts[scope][change.kind] += 1
    return counts


def _alternatives(bottlenecks: Sequence[Bottleneck]) -> list[tuple[Bottleneck, list[int]]]:
    """Hours in which one more path would serve the same requests share a row, since their gains do not add up."""
    alike = defaultdict(list)
    for spot in bottlenecks:
        alike[spot.section, spot.type, spot.gain_cents, spot.requests].append(spot)
    return [(spots[0], sorted(spot.hour for spot in spots)) for spots in alike.values()]


def _templates() -> Environment:
    templates = Environment(
        loader=FileSystemLoader(_HERE / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters.update(number=_number, alternatives=_alternatives)
    templates.globals.update(summary=summary, scopes_of=scopes_of, EVERYTHING=EVERYTHING, FIGURES=FIGURES)
    return templates


def _number(value: int | Decimal, sign: str = "") -> str:
    return f"{value:{sign if value else ''},}".replace("-", "−")


def _packed(text: str) -> str:
    """Deflated and in base64: small, and nothing that a user wrote can end the element it stands in."""
    return base64.b64encode(zlib.compress(text.encode(), 4)).decode()


@cache
def _plotly() -> str:
    """Read from the package's folder, because importing plotly takes longer than building the page."""
    package = find_spec("plotly")
    if package is None or package.origin is None:
        raise ModuleNotFoundError("report.html needs the package plotly", name="plotly")
    return _packed(_read(Path(package.origin).parent / "package_data" / "plotly.min.js"))


def _read(path: Path) -> str:
    return path.read_text(encoding="utf-8")
