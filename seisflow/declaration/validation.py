"""Checking values against a module's parameters, in words meant for whoever wrote them."""

import json
from collections.abc import Iterator, Mapping
from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from ..errors import InputError, suggestion
from .module import Module, aliases_of
from .registry import RESERVED


def validated(kind: type[Module], values: Mapping[str, Any], **context: Any) -> Module | list[InputError]:
    """The module with these parameters, or all that is wrong with them. `context` goes to each type's `parse`."""
    try:
        return kind.model_validate(dict(values), context=context)
    except ValidationError as failure:
        by_parameter: dict[str, list[ErrorDetails]] = {}
        for error in failure.errors():
            by_parameter.setdefault(str(error["loc"][0]) if error["loc"] else "", []).append(error)
        return [_explained(kind, name, errors) for name, errors in by_parameter.items()][:10]


def _explained(kind: type[Module], name: str, errors: list[ErrorDetails]) -> InputError:
    fields = {field.alias or key: field for key, field in kind.model_fields.items()}
    first = errors[0]
    if not name:
        cause = first.get("ctx", {}).get("error")
        return InputError(_reason(first), getattr(cause, "parameter", None))
    if name not in fields:
        hint = suggestion(name, {*fields, *aliases_of(kind), *RESERVED} - {name})
        if first["input"] is None:
            hint += " Inside { }, a comma ends a value and a colon needs a space after it."
        problem = f"{kind.module_name()} has no such parameter.{hint} It takes: {', '.join(fields) or 'none'}"
        return InputError(problem, name)
    if first["type"] == "missing" and len(first["loc"]) == 1:
        return InputError(f"this parameter is required. {fields[name].description or ''}", name)

    # A union reports on every option. Those that got furthest into the value are the ones meant.
    deepest = max(map(_depth, errors))
    errors = [error for error in errors if _depth(error) == deepest]
    first, inner = errors[0], str(errors[0]["loc"][-1])
    if first["type"] == "extra_forbidden":
        known = list(_inner_names(fields[name].annotation))
        return InputError(f"unknown key '{inner}'.{suggestion(inner, known)} It takes: {', '.join(known)}", name)
    if first["type"] == "missing":
        lack = "has too few values" if inner.isdigit() else f"lacks '{inner}'"
        return InputError(f"{_shown(first['input'])} {lack}. {fields[name].description or ''}", name)
    reasons = "; or ".join(dict.fromkeys(_reason(e) for e in errors if e["input"] == first["input"])) or _reason(first)
    choices = [word for error in errors for word in str(error.get("ctx", {}).get("expected", "")).split("'")[1::2]]
    return InputError(f"{_shown(first['input'])} is not allowed: {reasons}.{suggestion(first['input'], choices)}", name)


def _depth(error: ErrorDetails) -> int:
    return len(error["loc"]) * 2 + (not error["type"].endswith("_type"))


def _inner_names(annotation: Any) -> Iterator[str]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield from annotation.model_fields
    for inner in get_args(annotation):
        yield from _inner_names(inner)


def _reason(error: ErrorDetails) -> str:
    text = error["msg"].removeprefix("Value error, ").replace("Input should", "it must")
    text = text.replace("greater than or equal to", "at least").replace("less than or equal to", "at most")
    text = text.replace("a valid tuple", "a list").replace("Tuple should", "it must").replace("List should", "it must")
    return text.replace(" after validation", "").replace("a valid ", "a ").split(", unable to")[0].rstrip(".")


def _shown(value: Any) -> str:
    text = "an empty value" if value is None else json.dumps(value, default=str, ensure_ascii=False, skipkeys=True)
    return text if len(text) <= 100 else text[:100] + "…"
