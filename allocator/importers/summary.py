"""What an import took, skipped and assumed."""

from collections import Counter, defaultdict

_MOST_EXAMPLES = 4
_EXAMPLE_LENGTH = 80


class Tally:
    """Counts how often each statement holds, and keeps examples of it."""

    def __init__(self) -> None:
        self._examples: defaultdict[str, Counter[str]] = defaultdict(Counter)

    def add(self, statement: str, example: str = "") -> None:
        """Count one case. The statement is printed after the count, as in "12  trains read"."""
        self._examples[statement][example] += 1

    def lines(self) -> list[str]:
        """Return a line for each statement, with its count and its commonest examples."""
        return [_line(statement, examples) for statement, examples in self._examples.items()]


def _line(statement: str, examples: Counter[str]) -> str:
    line = f"{examples.total():>7,}  {statement}"
    shown = [example[:_EXAMPLE_LENGTH] for example, _ in examples.most_common() if example]
    if not shown:
        return line
    if len(shown) > _MOST_EXAMPLES:
        shown = [*shown[:_MOST_EXAMPLES], "..."]
    return f"{line} ({'; '.join(shown)})"


class Summary:
    """The account that an import gives to the user. Every step of the import adds to it."""

    def __init__(self) -> None:
        self.headline = ""
        self.took = Tally()
        self.skipped = Tally()
        self.assumed = Tally()

    def lines(self) -> list[str]:
        """Return the lines to print."""
        lines = []
        if self.headline:
            lines.append(self.headline)
        for title, tally in (("Took", self.took), ("Skipped", self.skipped), ("Assumed", self.assumed)):
            if counts := tally.lines():
                lines += [f"{title}:", *counts]
            else:
                lines.append(f"{title}: nothing")
        return lines
