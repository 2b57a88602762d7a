"""The model of a rulebook's file: the keys of `Rulebook`, and a table for each kind of rule that brings its own."""

from functools import cache
from typing import Any

from pydantic import ConfigDict, create_model

from allocator.domain.limits import Rule
from allocator.domain.rulebook import Rulebook
from allocator.domain.schema import Context
from allocator.formats.io.toml_file import Toml, validated
from allocator.rules.kinds import KINDS


class _ClosedRulebook(Rulebook):
    model_config = ConfigDict(extra="forbid")


def file_model() -> type[Rulebook]:
    """Return the model that knows every key that a rulebook's file may have, and refuses all others."""
    added = {kind.table: kind.model for kind in KINDS if kind.table not in Rulebook.model_fields}
    return _model_with(tuple(added.items()))


def validated_rulebook(content: Toml, where: str, context: Context | None = None, prefix: str = "") -> Rulebook:
    """Check the content of a rulebook's file and return the rulebook. The arguments are those of `validated`."""
    return _as_rulebook(validated(file_model(), content, where, context, prefix))


def rulebook_of(**values: Any) -> Rulebook:
    """Make a rulebook from values that are checked already."""
    return _as_rulebook(file_model().model_construct(**values))


@cache
def _model_with(tables: tuple[tuple[str, type[Rule]], ...]) -> type[Rulebook]:
    fields: dict[str, Any] = {}
    for table, model in tables:
        fields[table] = (dict[str, model], {})  # type: ignore[valid-type]
    return create_model("RulebookFile", __base__=_ClosedRulebook, **fields)


def _as_rulebook(checked: Rulebook) -> Rulebook:
    """A class that is made at run time cannot be pickled, and scenarios are sent to other processes."""
    return Rulebook.model_construct(checked.model_fields_set, **dict(checked))
