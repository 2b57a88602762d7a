"""report.html is one file that opens offline. The templates set the text and tables, and the scripts draw the rest."""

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
from allocator.report.caveats import caveats_of
from allocator.report.changes import Change, ChangeKind, RequestWithOffer, changes_between, requests_with_offers
from allocator.report.comparison import distinct_names
from allocator.report.figures import EVERYTHING, FIGURES, Figures, Scope, figures_of, scopes_containing, scopes_of
from allocator.report.page_data import page_data

_HERE = Path(__file__).parent
_SHARED_SCRIPTS = ("data", "words", "widgets", "charts")
_VIEW_SCRIPTS = ("capacity", "paths", "diagram_parts", "diagram", "tracks", "requests")
_SCRIPTS = (*_SHARED_SCRIPTS, *_VIEW_SCRIPTS, "main")
_CHARTED_DATA = ("sections", "corridors", "occupations")
_KINDS_ALWAYS_SHOWN = (ChangeKind.GAINED, ChangeKind.LOST, ChangeKind.MOVED)


@dataclass(frozen=True)
class _ShownRun:
    """This is one scenario's result as the templates see it."""

    name: str
    allocation: Allocation
    answers: dict[str, RequestWithOffer]
    figures: dict[Scope, Figures]
    changes: dict[Scope, Counter[ChangeKind]]
    caveats: list[str]


def run_page(allocation: Allocation) -> str:
    """Return the HTML report on one run."""
    return comparison_page(allocation, [])


def comparison_page(base: Allocation, others: Sequence[Allocation]) -> str:
    """Return the HTML report on a base and its what-ifs."""
    allocations = [base, *others]
    names = distinct_names([allocation.scenario.name for allocation in allocations])
    changes: list[list[Change]] = [[]]  # the base has none
    runs = [_shown_run(names[0], base, changes=[], caveats=[])]
    for name, other in zip(names[1:], others, strict=True):
        changed = changes_between(base, other)
        changes.append(changed)
        runs.append(_shown_run(name, other, changed, list(caveats_of(base, other, changed))))

    data = page_data(allocations, names, changes)
    drawn = {part for run in data["runs"] for part in _CHARTED_DATA if run[part]}
    template = _templates().get_template("page.html")
    return template.render(
        runs=runs,
        drawn=drawn,
        figures=_figures_shown(runs),
        kinds=_kinds_shown(runs),
        data=_packed(json.dumps(data, separators=(",", ":"))),
        style=_read(_HERE / "assets" / "page.css"),
        script="\n".join(_read(_HERE / "assets" / f"{name}.js") for name in _SCRIPTS),
        plotly=_plotly() if drawn else "",
    )


def _shown_run(name: str, allocation: Allocation, changes: Sequence[Change], caveats: list[str]) -> _ShownRun:
    counts: dict[Scope, Counter[ChangeKind]] = defaultdict(Counter)
    for change in changes:
        request = change.latest.request
        for scope in scopes_containing(request.type, request.applicant):
            counts[scope][change.kind] += 1
    return _ShownRun(name, allocation, requests_with_offers(allocation), figures_of(allocation), counts, caveats)


def _figures_shown(runs: list[_ShownRun]) -> list[str]:
    totals = [run.figures[EVERYTHING] for run in runs]
    return [name for name in FIGURES if any(getattr(total, name) for total in totals)]


def _kinds_shown(runs: list[_ShownRun]) -> list[ChangeKind]:
    totals = [run.changes[EVERYTHING] for run in runs]
    return [kind for kind in ChangeKind if kind in _KINDS_ALWAYS_SHOWN or any(total[kind] for total in totals)]


def _templates() -> Environment:
    templates = Environment(
        loader=FileSystemLoader(_HERE / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters.update(number=_number_text, alternatives=_with_alternative_hours)
    templates.globals.update(summary=summary, scopes_of=scopes_of, EVERYTHING=EVERYTHING, FIGURES=FIGURES)
    return templates


def _with_alternative_hours(bottlenecks: Sequence[Bottleneck]) -> list[tuple[Bottleneck, list[int]]]:
    """Hours in which one more path would serve the same requests share a row, since their gains do not add up."""
    alike = defaultdict(list)
    for bottleneck in bottlenecks:
        alike[bottleneck.section, bottleneck.type, bottleneck.gain_cents, bottleneck.requests].append(bottleneck)
    return [(group[0], sorted(bottleneck.hour for bottleneck in group)) for group in alike.values()]


def _number_text(value: int | Decimal, sign: str = "") -> str:
    """Write a number with a true minus sign. With the sign `+`, a positive number gets one too."""
    if not value:
        sign = ""
    return f"{value:{sign},}".replace("-", "−")


def _packed(text: str) -> str:
    """Deflate a text into base64, which is small, and in which nothing that a user wrote can end an element."""
    return base64.b64encode(zlib.compress(text.encode(), 4)).decode()


@cache
def _plotly() -> str:
    """Read plotly.js from its package's folder, because importing plotly takes longer than building the page."""
    package = find_spec("plotly")
    if package is None or package.origin is None:
        raise ModuleNotFoundError("report.html needs the package plotly", name="plotly")
    return _packed(_read(Path(package.origin).parent / "package_data" / "plotly.min.js"))


def _read(path: Path) -> str:
    return path.read_text(encoding="utf-8")
