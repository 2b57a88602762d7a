"""Follows a page of the manual as a reader would, and checks what the page says will happen."""

import csv
import re
import shlex
from pathlib import Path

from click.testing import CliRunner

from allocator.cli import main

DOCS = Path(__file__).parents[1] / "docs"
PARTS = re.compile(
    r"^`(?P<file>[\w./-]+)`(?P<continued>, continued)?\n\n```\w+\n(?P<content>.*?)^```"
    r"|^```sh\n(?P<commands>.*?)^```"
    r"|^```text\n(?P<printed>.*?)^```"
    r"|(?P<quoted>^> .*?\n)\n"
    r"|(?P<offers>^\| id \|.*?\n)\n",
    re.MULTILINE | re.DOTALL,
)


def rows_of(path):
    """Reads a CSV file into one dictionary per row."""
    with open(path, encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def follow(page, results=None):
    """Writes a page's files, runs its commands, and gives the number of tables and quotations that it checked.

    A `text` block must stand in the output of the commands before it. A block quote and a table that begins with `id`
    must agree with the latest offers, which are in the folder `results` until a command writes others.
    """
    output, checked = "", 0
    for part in PARTS.finditer((DOCS / page).read_text(encoding="utf-8")):
        if part["file"]:
            _write(Path(part["file"]), part["content"], append=bool(part["continued"]))
        elif part["commands"]:
            output = ""
            for command in part["commands"].splitlines():
                words = shlex.split(command)
                output += _run(words)
                if "--out" in words:
                    results = Path(words[words.index("--out") + 1])
        else:
            _check(part, output, results)
            checked += 1
    return checked


def _write(path, content, append):
    path.parent.mkdir(exist_ok=True)
    with path.open("a" if append else "w", encoding="utf-8") as file:
        file.write(content)


def _run(words):
    program, *arguments = words
    done = CliRunner().invoke(main, arguments, catch_exceptions=False)
    assert (program, done.exit_code) == ("allocator", 0), done.output
    return done.output


def _check(part, output, results):
    if part["printed"]:
        _check_quotation(part["printed"], output)
    elif part["quoted"]:
        quotation = re.sub(r"^> ", "", part["quoted"], flags=re.MULTILINE)
        _check_quotation(quotation, (results / "offers.csv").read_text(encoding="utf-8"))
    else:
        _check_table(part["offers"], results)


def _check_quotation(quotation, source):
    """The pieces between the ellipses stand in the source in this order, however the lines are broken."""
    rest = " ".join(source.split())
    for piece in quotation.split("…"):
        words = " ".join(piece.split())
        assert words in rest, f"{words!r} is not in:\n{source}"
        rest = rest[rest.index(words) + len(words) :]


def _check_table(text, results):
    """Each cell of the table, but for its last column, is that of the offers file."""
    header, _, *rows = ([cell.strip() for cell in line.split("|")[1:-2]] for line in text.splitlines())
    offers = {row["id"]: row for row in rows_of(results / "offers.csv")}
    found = [[offers[row[0]][column] for column in header] for row in rows]
    assert found == rows, f"The page shows {rows}, but the offers are {found}."
