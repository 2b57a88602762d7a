"""One round of the procedure by brute force: every selection at every shift, date by date."""

from collections import Counter, defaultdict
from itertools import combinations, product

from allocator.domain.clock import DAY, HOUR, MINUTE
from allocator.domain.terms import terms_of
from allocator.verification.limits.passages import at_cap, in_tunnels


class Option:
    """A request at one shift, with each of its passages on the calendar."""

    def __init__(self, scenario, request, shift, borrowed):
        self.id, self.category = request.id, request.category
        minutes, beyond = abs(shift), abs(shift) > terms_of(request, scenario).standard_min
        self.displacement = (int(beyond), *((minutes, 0) if request.is_passenger else (0, minutes)))
        self.counts, self.stays = Counter(), defaultdict(list)
        for book, day in product(scenario.rulebooks, request.days):
            zero = day.toordinal() * DAY + shift * MINUTE
            for name, cap in book.caps.items():
                for point, time in at_cap(cap, request.run):
                    if _is_valid(book, zero + time):
                        hour = (zero + time) // HOUR
                        self.counts[name, hour, "all", sum(x[hour % 24] for x in (cap.NV, cap.FV, cap.GV))] += 1
                        self.counts[name, hour, request.type, cap.of(request.type)[hour % 24]] += not borrowed
                        self.stays[point, name, scenario.settings.headway_min * MINUTE].append((zero + time,) * 2)
            for ban in book.meeting_bans.values():
                for tunnel, entry, leaving in in_tunnels(ban, request.run, scenario.network):
                    if _is_valid(book, zero + entry):
                        self.stays["tunnel", tunnel.name, ban.margin_s].append((zero + entry, zero + leaving))

    def clashes(self, other):
        return any(
            a_entry < b_exit + place[-1] and b_entry < a_exit + place[-1]
            for place in self.stays.keys() & other.stays.keys()
            if place[0] != "tunnel" or self.category != other.category
            for (a_entry, a_exit), (b_entry, b_exit) in product(self.stays[place], other.stays[place])
        )


def _is_valid(book, time):
    day = time // DAY
    return not (book.first_day and day < book.first_day.toordinal()) and not (
        book.last_day and day > book.last_day.toordinal()
    )


def displacement(options):
    return tuple(sum(option.displacement[part] for option in options) for part in range(3))


def least_displacements(scenario, requests, fixed=(), borrowers=()):
    """Every selection that can be timed beside the `fixed` options, with its least displacement."""
    choices = []
    for request in requests:
        terms = terms_of(request, scenario)
        borrowed = request.id in borrowers
        options = (Option(scenario, request, shift, borrowed) for shift in range(terms.earliest, terms.latest + 1))
        choices.append([option for option in options if not any(map(option.clashes, fixed))])
    clashing = {(a, b) for one, other in combinations(choices, 2) for a, b in product(one, other) if a.clashes(b)}
    least = {}

    def extend(chosen, counts, rest):
        selection, cost = frozenset(option.id for option in chosen), displacement(chosen)
        least[selection] = min(cost, least.get(selection, cost))
        for index, options in enumerate(rest):
            for option in options:
                if any((earlier, option) in clashing for earlier in chosen):
                    continue
                if all(counts[row] + number <= row[-1] for row, number in option.counts.items()):
                    extend([*chosen, option], counts + option.counts, rest[index + 1 :])

    extend([], sum((option.counts for option in fixed), Counter()), choices)
    return least


def cascade(scenario, requests, selections):
    """The selections that are best in all ranks, and the ties."""
    ranks = defaultdict(dict)
    for request in requests:
        ranks[terms_of(request, scenario).rank][request.id] = request.fee_cents
    ties, judged = [], set()
    for _, fees in sorted(ranks.items()):
        sums = {selection: sum(fees.get(name, 0) for name in selection) for selection in selections}
        most = max(sums.values())
        selections = [selection for selection in selections if sums[selection] == most]
        judged |= fees.keys()
        so_far = {selection & judged for selection in selections}
        always = frozenset.intersection(*so_far)
        # A tie that hangs on one of a higher rank shares its label.
        ties += [tie for tie in _rivals({selection - always for selection in so_far}) if not tie.isdisjoint(fees)]
    return selections, ties


def _rivals(selections):
    """The finest split of the tied requests over which the selections are a free product."""
    tied = frozenset().union(*selections)
    for size in range(1, len(tied)):
        for part in map(frozenset, combinations(tied, size)):
            inside, outside = {s & part for s in selections}, {s - part for s in selections}
            if len(inside) * len(outside) == len(selections):
                return [part, *_rivals(outside)]
    return [tied] if tied else []


def joined(ties):
    """Overlapping ties become one."""
    whole = set()
    for tie in ties:
        overlapping = {other for other in whole if other & tie}
        whole = whole - overlapping | {tie.union(*overlapping)}
    return whole
