"""This module reads TOML files and checks them against a model, with messages in the terms of the file."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from datetime import date, datetime
from difflib import get_close_matches
from pathlib import Path
from typing import Any, TypeVar, get_args, get_origin

from pydantic import BaseModel, ValidationError

from allocator.domain.errors import InputError, suggestion
from allocator.formats.io.dates import parse_date
from allocator.formats.io.findings import Findings, quoted
from allocator.formats.io.size_limits import MAX_PROBLEMS, MAX_TOML_BYTES, read_bytes
from allocator.formats.io.text import decode

M = TypeVar("M", bound=BaseModel)
Toml = dict[str, Any]
_Location = tuple[str | int, ...]  # the keys and list positions that lead to a value

FORMAT = 1
_MAX_NESTING = 30
_DATE_KEYS = ("first_day", "last_day", "first_deadline", "second_deadline")
_BEFORE_FIRST_QUOTE = re.compile(r"""^[^"'\n]+""", re.MULTILINE)
_HINT_BY_PATTERN = {
    r"[“”„‘’]": "Use straight quotation marks.",
    r"\\": "Write a path with / instead of \\.",
    r"= *\d\d?[./]\d\d?[./]\d": "Write a date as 2026-07-10.",
    r"(?i)= *(true|false|yes|no|ja|nein)\b": "Write true or false, in small letters.",
    r"= *\[? *[^\W\d]": "Put text in quotation marks.",
}
_EXPECTED_BY_ERROR_TYPE = {
    "tuple_type": "a list in square brackets, or tables headed in double brackets",
    "list_type": "a list in square brackets",
    "dict_type": "a table",
    "model_type": "a table",
    "string_type": "text in quotation marks",
    "int_type": "a whole number, without quotation marks",
    "bool_parsing": "true or false",
    "bool_type": "true or false",
}


def read_toml(path: Path, findings: Findings) -> Toml:
    """Read a TOML file, or raise InputError if it is none, or has a later format than this version reads."""
    text = decode(read_bytes(path, MAX_TOML_BYTES), path, findings)
    findings.files.add(path)
    # Text copied from a web page has no-break spaces, which TOML refuses outside a string.
    text = _BEFORE_FIRST_QUOTE.sub(lambda match: match[0].replace("\xa0", " "), text)
    try:
        content = tomllib.loads(text)
    except RecursionError:
        raise InputError(f"{path}: is nested deeper than the limit of {_MAX_NESTING} levels.") from None
    except ValueError as error:
        raise InputError(f"{path}: is not valid TOML: {error}.{_syntax_hint(text, str(error))}") from None
    written = content.get("format", FORMAT)
    if isinstance(written, int) and written > FORMAT:
        raise InputError(f"{path}: has format {written}, but this version reads format {FORMAT}. Update allocator.")
    return content


def _syntax_hint(text: str, message: str) -> str:
    """Quote the line that the parser's message names, and say what is probably wrong with it."""
    match = re.search(r"at line (\d+)", message)
    if match is None:
        return ""
    line = text.split("\n")[int(match[1]) - 1]
    if not line.strip():
        return ""
    quotation = f" The line is {quoted(line.strip())}."
    for pattern, hint in _HINT_BY_PATTERN.items():
        if re.search(pattern, line[:500]):
            return f"{quotation} {hint}"
    return quotation


def merged(base: Mapping[str, Any], changes: Mapping[str, Any]) -> Toml:
    """Apply changes to TOML content. Tables are merged key by key, and any other value, a list too, is replaced."""
    result = dict(base)
    for key, value in changes.items():
        if isinstance(value, dict) and isinstance(result.get(key), dict):
            result[key] = merged(result[key], value)
        else:
            result[key] = value
    return result


def validated(model: type[M], content: Toml, where: str, context: object = None, prefix: str = "") -> M:
    """Make a model of TOML content, or raise InputError with one message for each faulty key.

    `where` names the file, `context` goes to the validators, and `prefix` is the key under which the content stands.
    """
    findings = Findings()
    content = _with_dates(content, (), f"{where}, key {prefix}", findings)
    try:
        result = model.model_validate(content, context=context)
    except ValidationError as failure:
        for error in failure.errors(include_url=False)[:MAX_PROBLEMS]:
            key = prefix + _dotted(error["loc"])
            if not any(problem.startswith(f"{where}, key {key}:") for problem in findings.errors):
                findings.error(f"{where}, key {key.rstrip('.')}: {_explain(model, error)}")
    findings.raise_errors()
    return result


def is_valid(model: type[BaseModel], content: Toml) -> bool:
    """Tell whether TOML content fits a model."""
    try:
        validated(model, content, "")
    except InputError:
        return False
    return True


def keys_meant(model: type[BaseModel], content: Toml) -> set[str]:
    """Give the keys of a model for which the unknown keys of the content may be typing errors."""
    meant: set[str] = set()
    for key in content.keys() - model.model_fields.keys():
        meant.update(get_close_matches(key.casefold()[:100], model.model_fields, n=1))
    return meant


def _dotted(location: _Location) -> str:
    return ".".join(str(part) if str(part).isprintable() else quoted(part) for part in location)


def _with_dates(value: Any, location: _Location, where: str, findings: Findings) -> Any:
    """Parse the values of the keys that hold dates, which may be quoted, in any form that a table takes."""
    if len(location) > _MAX_NESTING:
        raise InputError(f"{where}{_dotted(location)}: is nested deeper than the limit of {_MAX_NESTING} levels.")
    if location and location[-1] in _DATE_KEYS:
        if isinstance(value, dict):
            return value  # a rule that happens to have such an id
        try:
            return parse_date(str(value))
        except ValueError as error:
            findings.error(f"{where}{_dotted(location)}: {quoted(value)}: {error}")
    if isinstance(value, dict):
        return {key: _with_dates(entry, (*location, key), where, findings) for key, entry in value.items()}
    if isinstance(value, list):
        return [_with_dates(entry, (*location, at), where, findings) for at, entry in enumerate(value)]
    return value


def _explain(model: type[BaseModel], error: Any) -> str:
    """Put one of pydantic's errors into the words of the file."""
    if error["type"] == "missing":
        return "this key is missing"
    if error["type"] == "extra_forbidden":
        *parents, key = error["loc"]
        known = _keys_at(model, tuple(parents))
        hint = suggestion(key, known) or f" Expected one of {', '.join(known)}"
        return f"this key is not known.{hint}"
    if isinstance(error["input"], str | int | float | date | datetime):
        return f"{quoted(error['input'])}: {_expectation(error)}"
    return _expectation(error)


def _expectation(error: Any) -> str:
    if error["type"] in _EXPECTED_BY_ERROR_TYPE:
        return f"expected {_EXPECTED_BY_ERROR_TYPE[error['type']]}"
    message = error["msg"].removeprefix("Value error, ")
    message = message.replace("Input should be", "expected")
    message = message.replace("expected greater", "expected a value greater")
    message = message.replace("expected less", "expected a value less")
    return re.sub(r"^(?:Tuple|List) should have (.*) after validation", r"expected \1", message)


def _keys_at(model: type[BaseModel], location: _Location) -> list[str]:
    """List the keys that the table at a location may have."""
    parts = iter(location)
    for part in parts:
        if isinstance(part, str) and part in model.model_fields:
            annotation = model.model_fields[part].annotation
            if get_origin(annotation) is dict:
                next(parts, None)  # the id of a rule, which is no field even if it is called like one
            model = next(_models_in(annotation), model)
    return list(model.model_fields)


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models_in(argument)
