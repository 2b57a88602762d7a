"""This module loads a scenario from its file, or from a requests file alone.

A row of a requests file becomes a `Request` in these steps:

1. `layers.read_layers` reads the scenario file and those that it extends. Each file is one layer.
2. `_ScenarioBuilder.build` settles the period and the rules, on which the meaning of a row depends.
3. `demand.Demand.advance` goes through the layers, and calls `read_requests` for each file that they name.
4. `io.table.read_table` finds the file's header, and gives each row as texts by column.
5. `requests.reading.RequestReader.read` makes a `Request` of the row.

No step stops at the first fault. Each adds its faults to a `Findings`, so that one message lists them all.
"""

import json
from collections.abc import Mapping, Sequence
from datetime import date
from hashlib import sha256
from pathlib import Path
from typing import Any

from allocator.domain.errors import InputError
from allocator.domain.request import Applicant
from allocator.domain.scenario import Scenario, last_given
from allocator.domain.turn_rounds import with_turn_rounds
from allocator.formats.io.findings import Findings
from allocator.formats.io.size_limits import MAX_PERIOD_DAYS
from allocator.formats.requests.applicants import read_applicants, warn_of_misspellings
from allocator.formats.rulebooks.loading import LoadedRules, usable_rules
from allocator.formats.scenario.bare_requests import layer_for_requests_file
from allocator.formats.scenario.demand import Demand
from allocator.formats.scenario.layers import Layer, any_unsound, read_layers
from allocator.formats.scenario.sweeps import combinations
from allocator.formats.scenario.validity import warn_outside_validity

_KEYS_OF_CHANGES = ("withdraw", "cancel", "notices", "caps", "closures", "switch_off")


def load_scenario(path: Path | str, values: Mapping[str, Any] | None = None) -> Scenario:
    """Load the scenario at a path, or raise InputError with all its faults.

    `values` is one of the file's `sweep_points`, and replaces values of the file.
    """
    path = Path(path)
    values = values or {}
    findings = Findings()
    layers = _layers_at(path, values, findings)
    if layers[-1].file.vary and not values:
        findings.warn(f"{path}: [[vary]] is left aside here; `compare` runs its combinations")

    # A what-if starts from the result of the file that it extends, so that file becomes a scenario too.
    builder = _ScenarioBuilder(findings)
    base = None
    for at in range(_first_layer_to_run(layers), len(layers) - 1):
        base = builder.build(layers[: at + 1], base, {})
    scenario = builder.build(layers, base, values)

    findings.raise_errors()
    assert scenario
    return scenario


def sweep_points(path: Path | str) -> list[dict[str, Any]]:
    """List each combination of a file's `[[vary]]`, as values by dotted key. The list is empty if nothing varies."""
    path = Path(path)
    if not _is_toml(path):
        return []
    return combinations(path)


def _is_toml(path: Path) -> bool:
    """Accept `.toml.txt` too, which some editors make of the name."""
    suffixes = [suffix.lower() for suffix in path.suffixes]
    return suffixes[-1:] == [".toml"] or suffixes[-2:] == [".toml", ".txt"]


def _layers_at(path: Path, values: Mapping[str, Any], findings: Findings) -> list[Layer]:
    layers = []
    with findings.collecting():
        if _is_toml(path):
            layers = read_layers(path, values, findings)
        else:
            layers.append(layer_for_requests_file(path, findings))
    if not layers:
        findings.raise_errors()
    return layers


def _first_layer_to_run(layers: Sequence[Layer]) -> int:
    """Contracts are a result already, so nothing before the last file that names some needs to run."""
    return max((at for at, layer in enumerate(layers) if layer.file.contracts), default=0)


class _ScenarioBuilder:
    """Builds the scenarios of one chain of files, from the base to the last what-if."""

    def __init__(self, chain_findings: Findings) -> None:
        self._chain_findings = chain_findings
        self._demand: Demand | None = None

    def build(self, layers: Sequence[Layer], base: Scenario | None, values: Mapping[str, Any]) -> Scenario | None:
        """Build the last layer's scenario. Once the chain has errors, only check what is usable, and give None."""
        findings = Findings()
        period = None
        with findings.collecting():
            period = _period(layers)
        _check_requests_are_named(layers, findings)
        rules = _rules(layers, findings)
        demand = None
        if rules:
            demand = self._read_demand(layers, rules, period, findings)
        applicants = _applicants(layers, findings)

        self._chain_findings.take_errors(findings)
        if self._chain_findings.errors:
            return None
        assert period and rules and demand

        path = layers[-1].path
        requests = with_turn_rounds(demand.requests(), rules.network)
        warn_of_misspellings(applicants, {request.applicant for request in requests}, findings)
        warn_outside_validity(path, rules.books, requests, period, findings)
        if not requests:
            findings.warn(f"{path}: has no requests")

        all_findings = (self._chain_findings, demand.findings, findings)
        first_day, last_day = period
        return Scenario(
            name=_name(layers[-1], values),
            first_day=first_day,
            last_day=last_day,
            network=rules.network,
            rulebooks=rules.books,
            settings=rules.settings,
            requests=requests,
            applicants=applicants,
            base=base,
            warnings=_distinct_warnings(all_findings),
            input_hash=_input_hash(layers, rules, demand, applicants, base),
            input_files=_input_files(all_findings, base),
        )

    def _read_demand(
        self, layers: Sequence[Layer], rules: LoadedRules, period: tuple[date, date] | None, findings: Findings
    ) -> Demand:
        # Reading requests takes most of the time, so a what-if goes on from those of its base where it can.
        if self._demand is None or not self._demand.reads_alike(rules, period):
            self._demand = Demand(rules, period)
        demand = self._demand
        with findings.collecting():
            demand.advance(layers)
            demand.findings.raise_errors()
        demand.check(rules, findings)
        return demand


def _period(layers: Sequence[Layer]) -> tuple[date, date] | None:
    """Give the first and the last day, or None if a fault of either has been reported already."""
    if any_unsound(layers, "first_day", "last_day"):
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


def _check_requests_are_named(layers: Sequence[Layer], findings: Findings) -> None:
    for layer in layers:
        written_keys = layer.file.model_fields_set | layer.unsound
        if "requests" in written_keys or "contracts" in written_keys:
            return
    findings.error(f'{layers[-1].path}, key requests: this key is missing. Expected files such as ["requests.csv"]')


def _rules(layers: Sequence[Layer], findings: Findings) -> LoadedRules | None:
    """Load the rules, or give None if they are too faulty to read requests by."""
    if any_unsound(layers, "rulebooks", "network", "prices", "rulebook"):
        return None
    rules = None
    rule_findings = Findings()  # apart, so that an error elsewhere does not stop their loading
    with rule_findings.collecting():
        rules = usable_rules(layers, rule_findings)
    findings.take_all(rule_findings)
    return rules


def _applicants(layers: Sequence[Layer], findings: Findings) -> dict[str, Applicant]:
    applicants: dict[str, Applicant] = {}
    for layer in layers:
        for path in layer.paths(layer.file.applicants):
            with findings.collecting():
                applicants |= read_applicants(path, findings)
    return applicants


def _name(layer: Layer, values: Mapping[str, Any]) -> str:
    name = layer.file.name.strip() or layer.path.stem
    if not values:
        return name
    varied = [f"{key} = {json.dumps(value, default=str, ensure_ascii=False)}" for key, value in values.items()]
    return f"{name} ({', '.join(varied)})"


def _distinct_warnings(all_findings: Sequence[Findings]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(warning for findings in all_findings for warning in findings.warnings))


def _input_files(all_findings: Sequence[Findings], base: Scenario | None) -> tuple[str, ...]:
    files = {str(path.resolve()) for findings in all_findings for path in findings.files}
    if base:
        files.update(base.input_files)
    return tuple(sorted(files))


def _input_hash(
    layers: Sequence[Layer],
    rules: LoadedRules,
    demand: Demand,
    applicants: Mapping[str, Applicant],
    base: Scenario | None,
) -> str:
    """Hash all that the result depends on. The base counts, since a what-if starts from its result."""
    changes = [[getattr(layer.file, key) for key in _KEYS_OF_CHANGES] for layer in layers]
    base_hash = base.input_hash if base else None
    all_but_rows = (demand.period, rules.content, rules.settings, changes, sorted(applicants.items()), base_hash)
    row_digests = sorted(entry.digest for entry in demand.entries.values())
    return sha256(repr(all_but_rows).encode() + b"".join(row_digests)).hexdigest()
