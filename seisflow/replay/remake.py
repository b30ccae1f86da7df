"""Making a result again from its history alone."""

import os
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..api import execute
from ..declaration.module import resolved
from ..declaration.quantities import Parsed
from ..declaration.references import OutputFile
from ..declaration.registry import Registry
from ..errors import InputError
from ..execution.observer import Observer
from ..flow.plan import SIDECAR, make_plan
from ..flow.source import Place
from ..flow.steps import module_at
from ..formats.opening import open_traces
from ..provenance import history as histories
from ..store.digests import file_digest
from .difference import difference
from .relocation import Relocator, recorded_path

History = Mapping[str, Any]


def flow_of(history: History, moved: Mapping[str, Path]) -> dict[str, Any]:
    """The flow that a history records, with moved files at their new places. This runs no code."""
    steps = {}
    for name, step in history["steps"].items():
        engine = {"input": step["input"]} if step["input"] else {}
        params = _each_text(step["params"], lambda text: str(moved.get(text, text)))
        steps[name] = {"module": step["module"], **engine, **params}
    plugins = [str(moved.get(plugin["path"], plugin["path"])) for plugin in history["plugins"]]
    return {**({"plugins": plugins} if plugins else {}), "steps": steps}


def _each_text(value: Any, change: Callable[[str], str]) -> Any:
    if isinstance(value, dict):
        return {key: _each_text(inner, change) for key, inner in value.items()}
    if isinstance(value, list):
        return [_each_text(inner, change) for inner in value]
    return change(value) if isinstance(value, str) else value


def escaped(flow: dict[str, Any]) -> Any:
    """A flow whose values are taken literally, though they hold `${`."""
    return _each_text(flow, lambda text: re.sub(r"\$\{[^{}]*\}", r"$\g<0>", text))


def moved_files(history: History, relocator: Relocator) -> dict[str, Path]:
    files = [(source["path"], source["digest"]) for step in history["steps"].values() for source in step["sources"]]
    files += [(plugin["path"], None) for plugin in history["plugins"]]
    return {path: found for path, digest in files if (found := relocator.find(path, digest))}


@dataclass
class Replay:
    """Rebuilds a history in `scratch`. `findings` gathers the ways in which the remake differs from the record."""

    relocator: Relocator
    scratch: Path
    observer: Observer
    allow_plugins: bool = False
    jobs: int | None = None
    findings: list[str] = field(default_factory=list)

    def verify(self, result: Path, history: History, headers: bool = False) -> tuple[bool, str]:
        """Whether the remake is the same as the result, if need be in its `headers` too, and that in words."""
        remade, new = self.rebuild(history, self.scratch)
        if result.name.endswith(SIDECAR):
            result = Path(str(result).removesuffix(SIDECAR))
        if not result.exists():
            same = bool(history["files"]) and file_digest(remade) == history["files"][0]["digest"]
            return same, f"the remade file {'has' if same else 'does not have'} the digest in the history"
        if not histories.describes(history, result):
            self.findings.append(f"{result.name} has changed since its history was written")
        try:
            found = difference(open_traces(result), open_traces(remade))
        except InputError:  # a picture or a table, or a format that cannot be read unaided
            same = file_digest(result) == file_digest(remade)
            return same, "the files are identical" if same else "the files differ"
        same = found.within(0) and not (headers and (found.headers or found.other_bytes))
        if not same and not self.findings and _content(history) == _content(new):
            self.findings.append(f"every step gave what the history records, so {result.name} was changed afterwards")
        return same, str(found)

    def rebuild(self, history: History, folder: Path) -> tuple[Path, History]:
        """The remade file, and its own history."""
        if history["plugins"] and not self.allow_plugins:
            named = ", ".join(plugin["path"] for plugin in history["plugins"])
            raise InputError(f"this history needs the plugin code in {named}. If you trust it, add --allow-plugins")
        outputs = [path for step in history["steps"].values() for path in step["outputs"]]
        # They may have been written on another system, whose paths mean nothing here.
        local = {path: folder / str(number) / recorded_path(path).name for number, path in enumerate(outputs)}
        flow = flow_of(history, local | self._sources(history, folder))
        for path in flow.get("plugins", ()):
            if not os.path.isfile(path):
                raise InputError(f"the plugin {path} is missing; say where it is with --source")
        registry = Registry([Path(path) for path in flow.get("plugins", ())])
        redirected: dict[str, Path] = {}

        def into_scratch(value: Parsed) -> Any:
            # By the parameter's type, so that no history can choose where a replay writes.
            if isinstance(value, OutputFile):
                return str(redirected.setdefault(str(value), folder / f"out{len(redirected)}" / value.path.name))
            return value.dump()

        for name, step in flow["steps"].items():
            recorded, place = history["steps"][name], Place("history", name)
            params = {key: value for key, value in step.items() if key not in ("module", "input")}
            module = module_at(place, registry[recorded["module"]], params, folder)
            engine = {"module": recorded["module"], "input": recorded["input"], "keep": bool(recorded["digests"])}
            flow["steps"][name] = resolved(module, into_scratch) | engine
        plan = make_plan(escaped(flow))
        for node in plan.nodes.values():
            if stray := [file for file in node.module.outputs() if not file.path.is_relative_to(folder)]:
                raise InputError(f"step '{node.name}' would write {stray[0]}, outside the scratch folder")
        done = execute(plan, self.observer, [history["result"]], self.jobs, store=folder / "store")

        last, written = done.steps[history["result"]], [file["path"] for file in history["files"]]
        remade = redirected.get(str(local.get(written[0]))) if written else last.result or next(iter(last.files), None)
        if remade is None:
            raise InputError("the history is damaged: its last step does not make the file that it describes")
        new = histories.require(remade)
        self.findings += _changes(history, new)
        return remade, new

    def _sources(self, history: History, folder: Path) -> dict[str, Path]:
        moved = moved_files(history, self.relocator)
        for name, step in history["steps"].items():
            for source in step["sources"]:
                path = source["path"]
                if path in moved and os.path.isfile(moved[path]):
                    if (digest := self.relocator.digest(moved[path])) != source["digest"]:
                        self.findings.append(
                            f"source {moved[path]} of step '{name}' differs: its digest was {source['digest']}, "
                            f"and is {digest}"
                        )
                elif source["history"]:
                    self.observer.say(f"{path} is missing; making it again from its own history")
                    moved[path] = self.rebuild(source["history"], folder / f"source{len(moved)}")[0]
                elif not any(other["history"] for other in step["sources"]):  # or it is remade with that one
                    raise InputError(
                        f"the source {moved.get(path, path)} of step '{name}' is missing; "
                        "say where it is with --source FILE, --source FOLDER or --source OLD=NEW"
                    )
        return moved


def _content(history: History) -> list[Any]:
    return [step["digests"] for step in history["steps"].values()]


def _changes(old: History, new: History) -> Iterator[str]:
    pairs = {name: (step, new["steps"][name]) for name, step in old["steps"].items() if name in new["steps"]}
    yield from dict.fromkeys(
        f"{library} was {version}, and is {now['versions'].get(library)}"
        for then, now in pairs.values()
        for library, version in then["versions"].items()
        if now["versions"].get(library) != version
    )
    if recoded := dict.fromkeys(then["module"] for then, now in pairs.values() if then["code"] != now["code"]):
        yield f"the code of these modules has changed: {', '.join(recoded)}"
    for name, (then, now) in pairs.items():
        if then["digests"] and now["digests"] and then["digests"]["traces"] != now["digests"]["traces"]:
            yield f"step '{name}' ({then['module']}) is the first whose traces differ"
            return
