"""Knowing that a command has nothing to do, before anything slow is imported.

A finished run leaves its outcome with the signature of every file that it depends on, and the answers that chose
those files. While all hold, the same command can only find everything cached. Any doubt takes the ordinary path.
"""

import json
import os
import sys
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import xxhash

from ..lookups import QUESTIONS, Answers
from .files import load_checked, mark_used, save_checked
from .signatures import Signature, boot, signature


class LastRun:
    def __init__(self, store: Path, *arguments: Any) -> None:
        call = json.dumps([os.getcwd(), store, arguments, sys.path, __file__, os.path.expanduser("~")], default=str)
        self.store, self.path = store, store / "flows" / f"{xxhash.xxh3_128_hexdigest(call.encode())}.json"

    def outcome(self) -> dict[str, Any] | None:
        """The steps as `run --json` gives them, if there is still nothing to do."""
        saved = load_checked(self.path)
        if not saved or saved["boot"] != boot() or any(signature(p) != s for p, s in saved["files"].items()):
            return None
        if any(QUESTIONS[question](path) != answer for (question, path), answer in saved["answers"]):
            return None
        for step in saved["steps"].values():
            mark_used(self.store, step["key"])
        idle: dict[str, Any] = {"status": "cached", "reason": None, "seconds": 0.0, "moved_aside": []}
        return {name: step | idle for name, step in saved["steps"].items()}

    def save(self, steps: Mapping[str, Any], files: Mapping[str, Signature | None], answers: Answers) -> None:
        with suppress(OSError):  # it only saves time
            save_checked(self.path, {"boot": boot(), "files": files, "answers": [*answers.items()], "steps": steps})
