"""Looking up the points of a network."""

from collections import defaultdict

from allocator.domain.network.network import Network
from allocator.formats.io.findings import Findings
from allocator.formats.io.shipped import shipped
from allocator.formats.io.text import plain
from allocator.formats.io.toml_file import read_toml
from allocator.formats.network.loading import load_network

_MOST_LISTED = 40


def look_up(text: str, network_name: str | None) -> tuple[str, list[str]]:
    """How a request would read the text, and a line for each point that it may mean."""
    network = load_network(network_name or read_toml(shipped("data", "defaults.toml"), Findings())["network"])
    text, names = plain(text), network.names
    code = network.identify(text)
    verdict = f"{text!r} is read as {network.label_of(code)}." if code else names.fault(text, network.name)
    found = list(dict.fromkeys([*names.readings(text), *(names.containing(text) or names.similar(text))]))
    rows = _rows(found[:_MOST_LISTED], network)
    if len(found) > _MOST_LISTED:
        rows.append(f"... and {len(found) - _MOST_LISTED:,} more")
    return verdict[:1].upper() + verdict[1:], rows


def _rows(codes: list[str], network: Network) -> list[str]:
    lines: dict[str, set[str]] = defaultdict(set)
    for (code, _), track in network.tracks.items():
        if track.line.id:
            lines[code].add(track.line.id)
    code_width = max(map(len, codes), default=0)
    name_width = max((len(network.name_of(code)) for code in codes), default=0)
    rows = []
    for point in (network.points[code] for code in codes):
        details = [point.state]
        if lines[point.code]:
            details.append(f"on {', '.join(sorted(lines[point.code]))}")
        if point.aliases:
            details.append(f"also {', '.join(point.aliases)}")
        about = "; ".join(filter(None, details))
        rows.append(f"{point.code:{code_width}}  {point.name:{name_width}}  {about}".rstrip())
    return rows
