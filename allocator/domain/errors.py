"""The errors that reach the user."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(Exception):
    """Input that cannot be used. `problems` has one message per fault, each naming its place and cause."""

    def __init__(self, problems: str | Iterable[str]) -> None:
        self.problems = (problems,) if isinstance(problems, str) else tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(self.problems)


class FaultyResult(RuntimeError):
    """A result that failed its verification, and so was withheld."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """Give a question about the known words near a misspelt one, to append to a message. It may be empty."""
    spellings = {name.casefold(): name for name in known}
    near = get_close_matches(word.casefold()[:100], spellings, n=3)
    if not near:
        return ""
    choices = " or ".join(repr(spellings[name]) for name in near)
    return f" Did you mean {choices}?"
