"""What an import took, skipped and assumed."""

from collections import Counter, defaultdict

_EXAMPLES = 4


class Tally:
    """Counts by sentence, each with its commonest examples."""

    def __init__(self) -> None:
        self._examples: defaultdict[str, Counter[str]] = defaultdict(Counter)

    def add(self, what: str, example: str = "") -> None:
        self._examples[what][example] += 1

    def lines(self) -> list[str]:
        lines = []
        for what, examples in self._examples.items():
            named = [example[:80] for example, _ in examples.most_common() if example]
            shown = "; ".join(named[:_EXAMPLES]) + ("; ..." if len(named) > _EXAMPLES else "")
            lines.append(f"{examples.total():>7,}  {what}" + (f" ({shown})" if shown else ""))
        return lines


class Summary:
    def __init__(self) -> None:
        self.headline = ""
        self.took = Tally()
        self.skipped = Tally()
        self.assumed = Tally()

    def lines(self) -> list[str]:
        lines = [self.headline] if self.headline else []
        for title, tally in (("Took", self.took), ("Skipped", self.skipped), ("Assumed", self.assumed)):
            found = tally.lines()
            lines += [f"{title}:", *found] if found else [f"{title}: nothing"]
        return lines
