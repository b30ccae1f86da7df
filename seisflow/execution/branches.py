"""Which steps go through in one chain, and which chains run side by side."""

import threading
from collections.abc import Callable, Collection, Hashable, Sequence
from contextlib import nullcontext
from contextvars import copy_context
from dataclasses import dataclass

from ..code import is_own
from ..flow.plan import Plan
from ..flow.steps import Node
from ..imports import imports_in_turn
from .forecast import trace_files

MOST_AT_ONCE = 4
"""Chains. They share the pool, so more would only hold more memory."""

_PATIENCE = 2.0  # seconds


@dataclass(frozen=True, eq=False)
class Branch:
    """Steps of which each needs only the one before. One that is `alone` runs with no other, on the calling thread."""

    nodes: Sequence[Node]
    alone: bool


def may_join(node: Node) -> bool:
    """Whether a step is of a kind that can take part in the pass of the step before."""
    return node.module.makes == "traces" or bool(trace_files(node))


def branches(plan: Plan, due: Sequence[Node], streams: Callable[[Node], Collection[str]]) -> list[Branch]:
    """Some steps as chains, in the order of their first steps. `streams` gives the unstored steps behind a step.

    A plugin's step is alone, and a chain by itself: its code need not expect threads beside it, and what the next
    step sees of it is what was stored, even if it does not give the same twice.
    """

    def is_plugin(node: Node) -> bool:
        return not all(is_own(type(plan.nodes[name].module).__module__) for name in (node.name, *streams(node)))

    ours = [node for node in due if not is_plugin(node)]
    following: dict[str, Node] = {}
    for node in sorted(ours, key=may_join, reverse=True):
        if len(node.needs) == 1 and not is_plugin(plan.nodes[node.needs[0]]):
            following.setdefault(node.needs[0], node)
    found, taken = [], set[str]()
    for node in (node for node in due if node.name not in taken):
        chain = [node]
        while later := following.get(chain[-1].name):
            chain.append(later)
        taken.update(step.name for step in chain)
        found.append(Branch(chain, is_plugin(node)))
    return found


class Scheduler:
    """Makes each branch once it `is_ready`. Two that have any of their `claims` in common never run at once.

    After an error no branch begins, and those under way are finished. After Ctrl-C they are told to `stop`.
    """

    def __init__(
        self,
        waiting: Sequence[Branch],
        is_ready: Callable[[Branch], bool],
        claims: Callable[[Branch], set[Hashable]],
        make: Callable[[Branch], None],
    ) -> None:
        self.order, self.waiting = list(waiting), list(waiting)
        self.is_ready, self.claims, self.make = is_ready, claims, make
        self.running: dict[Branch, set[Hashable]] = {}
        self.errors: dict[Branch, BaseException] = {}
        self.changed = threading.Condition()
        self.stopped = False

    def run(self, jobs: int, stop: threading.Event, say: Callable[[str], None]) -> None:
        count = min(jobs, MOST_AT_ONCE, sum(not branch.alone for branch in self.waiting)) - 1
        helpers = [threading.Thread(target=copy_context().run, args=(self._work,), daemon=True) for _ in range(count)]
        try:
            for helper in helpers:
                helper.start()
            self._work(is_caller=True, company=bool(helpers))
            with self.changed:
                if not self.changed.wait_for(lambda: not self.running, _PATIENCE):
                    say("a step has failed; finishing those that are under way")
                self.changed.wait_for(lambda: not self.running)
        except BaseException:
            stop.set()
            raise
        finally:
            self.stopped = True
            self.wake()
            for helper in filter(threading.Thread.is_alive, helpers):
                helper.join()
        if self.errors:
            raise self.errors[min(self.errors, key=self.order.index)]

    def wake(self) -> None:
        """A step is done, so a branch may be ready."""
        with self.changed:
            self.changed.notify_all()

    def _work(self, is_caller: bool = False, company: bool = True) -> None:
        while branch := self._next(is_caller):
            try:
                with imports_in_turn() if company and not branch.alone else nullcontext():
                    self.make(branch)
            except BaseException as error:
                if is_caller and not isinstance(error, Exception):
                    raise
                self.errors[branch] = error
            finally:
                with self.changed:
                    del self.running[branch]
                    self.changed.notify_all()

    def _next(self, is_caller: bool) -> Branch | None:
        with self.changed:
            while not (self.stopped or self.errors) and (self.waiting or (is_caller and self.running)):
                for branch in filter(self.is_ready, self.waiting):
                    if any(other.alone for other in self.running) or (branch.alone and (self.running or not is_caller)):
                        break
                    if (claims := self.claims(branch)).isdisjoint(set().union(*self.running.values())):
                        self.waiting.remove(branch)
                        self.running[branch] = claims
                        return branch
                self.changed.wait()
            return None
