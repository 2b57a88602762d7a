"""A scenario from its file, or from a requests file alone."""

import json
from collections.abc import Mapping, Sequence
from datetime import date
from hashlib import sha256
from pathlib import Path
from typing import Any

from allocator.domain.errors import InputError
from allocator.domain.request import Applicant
from allocator.domain.scenario import Scenario, last_given
from allocator.formats.io.findings import Findings
from allocator.formats.io.size_limits import MAX_PERIOD_DAYS
from allocator.formats.requests.applicants import read_applicants, warn_of_misspellings
from allocator.formats.rulebooks.loading import Rules, usable_rules
from allocator.formats.scenario.bare_requests import around_requests
from allocator.formats.scenario.demand import Demand
from allocator.formats.scenario.layers import Layer, any_unsound, combinations, read_layers
from allocator.formats.scenario.validity import warn_outside_validity

_PERIOD = ("first_day", "last_day")
_CHANGES = ("withdraw", "cancel", "notices", "caps", "closures", "switch_off")


def load_scenario(path: Path | str, values: Mapping[str, Any] | None = None) -> Scenario:
    """`values` is one of the file's `sweep_points`."""
    path, findings = Path(path), Findings()
    layers = []
    with findings.collecting():
        layers = read_layers(path, values or {}, findings) if _is_toml(path) else [around_requests(path, findings)]
    if not layers:
        findings.raise_errors()
    if layers[-1].file.vary and not values:
        findings.warn(f"{path}: [[vary]] is left aside here; `compare` runs its combinations")
    # Contracts are a result already, so nothing before the last file that names some needs to run.
    start = max((at for at, layer in enumerate(layers) if layer.file.contracts), default=0)
    scenario, demand = None, None
    for end in range(start + 1, len(layers) + 1):
        varied = values if end == len(layers) else None
        scenario, demand = _build(layers[:end], scenario, demand, varied or {}, findings)
    findings.raise_errors()
    assert scenario
    return scenario


def sweep_points(path: Path | str) -> list[dict[str, Any]]:
    """Each combination of the file's `[[vary]]`, as values by dotted key. Empty if it varies nothing."""
    return combinations(Path(path)) if _is_toml(Path(path)) else []


def _is_toml(path: Path) -> bool:
    return ".toml" in (suffix.lower() for suffix in path.suffixes[-2:]) and path.suffix.lower() in (".toml", ".txt")


def _period(layers: Sequence[Layer]) -> tuple[date, date] | None:
    if any_unsound(layers, *_PERIOD):
        return None
    where = layers[-1].path
    first = last_given(*(layer.file.first_day for layer in layers))
    last = last_given(*(layer.file.last_day for layer in layers))
    if first is None or last is None:
        missing = [key for key, day in (("first_day", first), ("last_day", last)) if day is None]
        raise InputError(
            f"{where}, key {key}: this key is missing. Expected a date such as 2026-07-10." for key in missing
        )
    if last < first:
        raise InputError(f"{where}, key last_day: {last} lies before first_day, {first}.")
    if (last - first).days >= MAX_PERIOD_DAYS:
        raise InputError(f"{where}: the period {first} to {last} is longer than the limit of {MAX_PERIOD_DAYS:,} days.")
    return first, last


def _build(
    layers: Sequence[Layer], base: Scenario | None, demand: Demand | None, values: Mapping[str, Any], chain: Findings
) -> tuple[Scenario | None, Demand | None]:
    """There is no scenario once `chain` has errors, but all that is usable is still checked."""
    findings, leaf = Findings(), layers[-1]
    period = rules = None
    with findings.collecting():
        period = _period(layers)
    if not any((layer.file.model_fields_set | layer.unsound) & {"requests", "contracts"} for layer in layers):
        findings.error(f'{leaf.path}, key requests: this key is missing. Expected files such as ["requests.csv"]')
    if not any_unsound(layers, "rulebooks", "network", "prices", "rulebook"):
        of_rules = Findings()
        with of_rules.collecting():
            rules = usable_rules(layers, of_rules)
        findings.take_all(of_rules)
    if rules:
        if not demand or demand.period != period or demand.rules.for_reading() != rules.for_reading():
            demand = Demand(rules, period)
        with findings.collecting():
            demand.advance(layers)
            demand.findings.raise_errors()
        demand.check(rules, findings)
    applicants: dict[str, Applicant] = {}
    for path in (path for layer in layers for path in layer.paths(layer.file.applicants)):
        with findings.collecting():
            applicants |= read_applicants(path, findings)
    chain.take_errors(findings)
    if chain.errors:
        return None, demand
    assert period and rules and demand
    requests = tuple(entry.request for _, entry in sorted(demand.entries.items()))
    warn_of_misspellings(applicants, {request.applicant for request in requests}, findings)
    warn_outside_validity(leaf.path, rules.books, requests, period, findings)
    if not requests:
        findings.warn(f"{leaf.path}: has no requests")
    varied = ", ".join(f"{key} = {json.dumps(value, default=str, ensure_ascii=False)}" for key, value in values.items())
    name = (leaf.file.name.strip() or leaf.path.stem) + (f" ({varied})" if varied else "")
    sources = chain, demand.findings, findings
    warnings = tuple(dict.fromkeys(warning for source in sources for warning in source.warnings))
    files = {str(path.resolve()) for source in sources for path in source.files}.union(base.input_files if base else ())
    digest = _input_hash(layers, rules, demand, applicants, base)
    scenario = Scenario(
        name,
        *period,
        rules.network,
        rules.books,
        rules.settings,
        requests,
        applicants,
        base,
        warnings,
        digest,
        tuple(sorted(files)),
    )
    return scenario, demand


def _input_hash(
    layers: Sequence[Layer], rules: Rules, demand: Demand, applicants: Mapping[str, Applicant], base: Scenario | None
) -> str:
    """The base counts, since a what-if starts from its result."""
    changes = [[getattr(layer.file, key) for key in _CHANGES] for layer in layers]
    period = demand.period
    whole = (period, rules.content, rules.settings, changes, sorted(applicants.items()), base and base.input_hash)
    return sha256(repr(whole).encode() + b"".join(sorted(e.digest for e in demand.entries.values()))).hexdigest()
