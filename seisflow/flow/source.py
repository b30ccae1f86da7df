"""A flow as written: its steps with `params` and `--set` filled in, not yet checked against any module."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..declaration.references import CommandLineText, InputFile
from ..errors import InputError, suggestion
from ..text import read_text
from .document import MAX_BYTES, MAX_DEPTH, MAX_VALUES, Plain, Table, parse

MAX_STEPS = 5000
MAX_TEXT = 1 << 16

FlowLike = str | os.PathLike[str] | Mapping[str, Any]

_SECTIONS = ("params", "plugins", "steps")
_REFERENCE = re.compile(r"\$(\$?)\{([^{}]*)\}")


@dataclass(frozen=True)
class Place:
    """Where a step is written, for error messages. `aliases` are the other names by which it gave parameters."""

    file: str
    step: str
    line: int | None = None
    lines: Mapping[str, int] = field(default_factory=dict)
    aliases: Mapping[str, str] = field(default_factory=dict)

    def error(self, problem: str, parameter: str | None = None) -> "FlowError":
        parameter = self.aliases.get(parameter or "", parameter)
        line = self.lines.get(re.split(r"[.\[]", parameter or "")[0], self.line)
        where = f"{self.file}:{line}" if line else self.file
        return FlowError(f"{where}: step '{self.step}': {parameter + ': ' if parameter else ''}{problem}")

    def blame(self, error: InputError) -> "FlowError":
        return error if isinstance(error, FlowError) else self.error(str(error), error.parameter)


class FlowError(InputError):
    """An error that already says where in the flow it lies."""


@dataclass(frozen=True)
class WrittenStep:
    values: Mapping[str, Any]
    place: Place


@dataclass(frozen=True)
class Flow:
    file: Path | None
    folder: Path
    plugins: list[Path]
    steps: dict[str, WrittenStep]

    @property
    def name(self) -> str:
        return self.file.name if self.file else "flow"


class _Typed(Plain):
    """A scalar from the command line."""

    def typed(self) -> Any:
        value = super().typed()
        return CommandLineText(value) if isinstance(value, str) else value


def setting(text: str) -> tuple[str, Any]:
    """The name and value of one `--set name=value`."""
    name, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"--set takes name=value, not '{text}'")
    return name.strip(), _given(parse(value, f"--set {name}") if value[:1] in ("[", "{", '"', "'") else Plain(value))


def _given(value: Any, depth: int = 0) -> Any:
    """A value from outside the flow, in which paths are relative to the working directory."""
    if depth > MAX_DEPTH:
        raise InputError(f"a parameter is nested more than {MAX_DEPTH} deep")
    if isinstance(value, Mapping):
        return {name: _given(inner, depth + 1) for name, inner in value.items()}
    if isinstance(value, list | tuple):
        return [_given(inner, depth + 1) for inner in value]
    if isinstance(value, str | os.PathLike):
        return _Typed(value) if isinstance(value, Plain) else CommandLineText(os.fspath(value))
    return value


def load(flow: FlowLike, settings: Mapping[str, Any] | None = None) -> Flow:
    """Read a flow file, or take a mapping like one. A setting names one of `params`, or `step.parameter`."""
    if isinstance(flow, Mapping):
        file, label, document = None, "flow", flow
    else:
        file, label = Path(flow).absolute(), os.fspath(flow)
        document = parse(read_text(Path(flow), MAX_BYTES), label)
    reader = _Reader(label, document)
    params, steps = reader.section("params"), reader.section("steps")
    if not 1 <= len(steps) <= MAX_STEPS:
        raise reader.error(document, "steps", f"a flow needs from 1 to {MAX_STEPS} steps; this has {len(steps)}")

    given = {name: _given(value) for name, value in (settings or {}).items()}
    for name in given:
        if name not in params and not _step_of(name, steps):
            raise InputError(
                f"{label}: cannot set '{name}'.{suggestion(name, params)} "
                f"The flow's params are: {', '.join(params) or 'none'}. Set a step's with step.parameter=value"
            )
    for name in params:
        reader.params[name] = given.pop(name) if name in given else reader.filled(params, name, keep_plain=True)

    folder = file.parent if file else Path.cwd()
    written = {str(name): reader.step(steps, name, given) for name in steps}
    return Flow(file, folder, reader.plugins(folder), written)


def _step_of(target: str, steps: Mapping[str, Any]) -> str | None:
    """The step that `step.parameter` names, or `step.parameter.key` for one entry of a mapping."""
    return next((name for dots in (1, 2) if (name := target.rsplit(".", dots)[0]) in steps and name != target), None)


class _Reader:
    def __init__(self, label: str, document: Any) -> None:
        self.label, self.document = label, document
        self.params: dict[str, Any] = {}
        self.values = 0
        if not isinstance(document, Mapping):
            raise FlowError(f"{label}: this is not a flow, which is a YAML mapping with 'steps:' in it")
        for name in document:
            if name not in _SECTIONS:
                problem = f"unknown section '{name}'.{suggestion(name, _SECTIONS)} A flow has params, plugins and steps"
                raise self.error(document, name, problem)

    def error(self, table: Any, key: str, problem: str) -> FlowError:
        line = _lines(table).get(key)
        return FlowError(f"{self.label}{f':{line}' if line else ''}: {problem}")

    def section(self, name: str) -> Mapping[str, Any]:
        value = self.document.get(name) or {}
        if not isinstance(value, Mapping):
            raise self.error(self.document, name, f"'{name}' must be a mapping, with a 'name: …' for each")
        return value

    def plugins(self, folder: Path) -> list[Path]:
        listed = (self.filled(self.document, "plugins") if "plugins" in self.document else None) or []
        try:
            files = [InputFile.parse(v, {"folder": folder}) for v in (listed if isinstance(listed, list) else [listed])]
        except ValueError as error:
            raise self.error(self.document, "plugins", f"plugins: {error}") from error
        for file in files:
            if not os.path.isfile(file.path):
                raise self.error(self.document, "plugins", f"plugins: no such file: {file}")
        return [file.path for file in files]

    def step(self, steps: Mapping[str, Any], name: str, given: Mapping[str, Any]) -> WrittenStep:
        body = steps[name]
        place = Place(self.label, str(name), _lines(steps).get(name), _lines(body))
        if not isinstance(body, Mapping):
            raise place.error("a step is a mapping, such as {module: vre, power: 1.8}")
        values = {str(key): self.filled(body, key) for key in body}
        for target, value in given.items():
            if _step_of(target, steps) == name:
                parameter, _, key = target.removeprefix(f"{name}.").partition(".")
                value, others = self.fill(value, 0, False, False), values.get(parameter)
                values[parameter] = {**(others if isinstance(others, Mapping) else {}), key: value} if key else value
        return WrittenStep(values, place)

    def filled(self, table: Mapping[str, Any], key: str, keep_plain: bool = False) -> Any:
        try:
            # Names of steps stay as they are written: `input: 010` is the step called 010.
            return self.fill(table[key], 0, keep_plain or key == "input", True)
        except InputError as error:
            raise self.error(table, key, f"{key}: {error}") from error

    def fill(self, value: Any, depth: int, keep_plain: bool, substitute: bool) -> Any:
        self.values += 1
        if depth > MAX_DEPTH or self.values > MAX_VALUES:
            raise InputError(f"over the limit of {MAX_VALUES} values, nested {MAX_DEPTH} deep")
        if isinstance(value, Mapping):
            return {key: self.fill(inner, depth + 1, keep_plain, substitute) for key, inner in value.items()}
        if isinstance(value, list | tuple):
            return [self.fill(inner, depth + 1, keep_plain, substitute) for inner in value]
        if substitute and isinstance(value, str) and "${" in value:
            whole = _REFERENCE.fullmatch(value)
            if whole and not whole[1]:
                return self.fill(self.param(whole[2]), depth, keep_plain, False)
            return self.spliced(value)
        return value.typed() if isinstance(value, Plain) and not keep_plain else value

    def param(self, name: str) -> Any:
        if name not in self.params:
            raise InputError(
                f"${{{name}}} is not among the params above.{suggestion(name, self.params)} "
                f"They are: {', '.join(self.params) or 'none'}"
            )
        if isinstance(self.params[name], Plain) and not self.params[name]:
            raise InputError(f"${{{name}}} has no value; give it one with --set {name}=…")
        return self.params[name]

    def spliced(self, text: str) -> str:
        length = len(text)

        def part(match: re.Match[str]) -> str:
            nonlocal length
            if match[1]:
                return match[0][1:]
            value = self.param(match[2])
            if isinstance(value, Mapping | list):
                raise InputError(f"{match[0]} is a list or a mapping, and cannot be part of a text")
            length += len(str(value))
            if length > MAX_TEXT:
                raise InputError(f"a text is over the limit of {MAX_TEXT} characters")
            return str(value)

        result, lead = _REFERENCE.sub(part, text), _REFERENCE.match(text)
        from_outside = lead and not lead[1] and isinstance(self.params[lead[2]], CommandLineText | _Typed)
        return CommandLineText(result) if from_outside else result


def _lines(table: Any) -> Mapping[str, int]:
    return table.lines if isinstance(table, Table) else {}
