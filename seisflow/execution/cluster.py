"""Blocks on dask.distributed, over a shared file system. The scheduler carries only file names and trace numbers."""

import logging
import pickle
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import ExitStack, suppress
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

from ..code import loaded_by
from ..errors import InputError, SeisflowError
from ..flow.plan import Plan
from ..passes import Span
from . import worker
from .pool import WorkerLost

T = TypeVar("T")

CONNECT_SECONDS = 15
NO_WORKER_SECONDS = 120
MOST_BLOCKS_A_TASK = 128

_SCRIPT = ("__file__", "__spec__")  # by which multiprocessing finds it


def _batches(count: int, threads: int) -> Iterator[Span]:
    """Each task costs this process and the scheduler some milliseconds. They shrink, so that all end together."""
    first = 0
    while first < count:
        size = min(MOST_BLOCKS_A_TASK, max(1, (count - first) // (2 * threads), count // (6 * threads)))
        yield first, (first := min(first + size, count))


class Cluster:
    """A pool on a scheduler: an address, `local`, or a client. It connects when the first block is due."""

    def __init__(
        self,
        scheduler: Any,
        plan: Plan,
        jobs: int,
        scratch: Callable[[], Path],
        say: Callable[[str], None],
        cleanup: ExitStack,
    ) -> None:
        try:
            import distributed
        except ImportError as error:
            raise InputError("--scheduler needs dask.distributed: install seisflow with its extra [dask]") from error
        if not isinstance(scheduler, str | distributed.Client):
            raise InputError(f"the scheduler must be an address, 'local' or a distributed.Client, not {scheduler!r}")
        self.scheduler, self.plan, self.jobs = scheduler, plan, jobs
        self.scratch, self.say, self.cleanup = scratch, say, cleanup
        self._connecting = threading.Lock()

    @cached_property
    def setting(self) -> tuple[Any, ...]:
        plugins = [str(path) for path in self.plan.flow.plugins]
        modules = sorted({node.module_name for node in self.plan.nodes.values()})
        return plugins, modules, worker.environment(plugins, modules)

    @cached_property
    def client(self) -> Any:
        client = self._connect()

        def probe(*arguments: Any) -> str | None:
            # Sent by value, so that it also answers where seisflow is not installed.
            from importlib import import_module

            try:
                import_module("seisflow.execution.worker").check(*arguments)
            except Exception as error:
                return f"a worker has different code: {error}" if isinstance(error, ImportError) else str(error)
            return None

        self._await_workers(client)
        answers = client.run(probe, str(self.scratch().parent), *self.setting, on_error="ignore")
        for address, problem in answers.items():
            if problem:
                raise WorkerLost(f"{problem} ({address})")
        return client

    def _connect(self) -> Any:
        from distributed import Client, LocalCluster

        address = self.scheduler
        if not isinstance(address, str):
            return address
        if address == "local":
            # A new worker would first run the user's script, and with no main guard wait for this very run.
            script = vars(sys.modules["__main__"])
            self.cleanup.callback(script.update, {name: script[name] for name in _SCRIPT if name in script})
            script.update({name: None for name in _SCRIPT if name in script})
            local = LocalCluster(
                n_workers=self.jobs,
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address="127.0.0.1:0",
                scheduler_kwargs={"dashboard": False},
                silence_logs=logging.CRITICAL,
            )
            address = self.cleanup.enter_context(local)
        try:
            return self.cleanup.enter_context(Client(address, timeout=CONNECT_SECONDS, set_as_default=False))
        except (OSError, ValueError) as error:
            raise WorkerLost(f"cannot reach the scheduler at {self.scheduler}: {error}") from error

    def _await_workers(self, client: Any) -> int:
        """The number of threads in the cluster, once it has any."""
        began = time.monotonic()
        if threads := sum(client.nthreads().values()):
            return int(threads)
        self.say("waiting for the scheduler to have a worker")
        while not (threads := sum(client.nthreads().values())):
            if time.monotonic() - began > NO_WORKER_SECONDS:
                raise WorkerLost(f"the scheduler has had no worker for {NO_WORKER_SECONDS} s")
            time.sleep(0.2)
        return int(threads)

    def map(self, task: Callable[[int, int], T], spans: Sequence[Span]) -> Generator[T, None, None]:
        if not spans:
            return
        with self._connecting:
            client, task_file = self.client, self.scratch()
        try:
            worker.save_task(task, task_file)
        except (TypeError, pickle.PicklingError) as error:
            raise SeisflowError(f"this step cannot be sent to a worker: {error}") from error
        threads = self._await_workers(client)
        waiting: deque[tuple[Any, Path]] = deque()
        try:
            for first, end in _batches(len(spans), threads):
                result = self.scratch()
                arguments = str(task_file), self.setting, list(spans[first:end]), str(result)
                waiting.append((client.submit(worker.work, *arguments, pure=False, priority=-first), result))
                if len(waiting) > max(32, 4 * threads):
                    yield from self._collect(*waiting.popleft())
            while waiting:
                yield from self._collect(*waiting.popleft())
        finally:
            task_file.unlink()
            if client.status == "running":
                with suppress(OSError):
                    client.cancel([future for future, _ in waiting])
                    client.run(worker.forget, str(task_file), on_error="ignore")

    def _collect(self, future: Any, result: Path) -> list[Any]:
        from concurrent.futures import CancelledError

        from distributed import KilledWorker

        while True:
            try:
                future.result(timeout=2)
                break
            except TimeoutError:
                self._await_workers(self.client)
            except (KilledWorker, CancelledError) as error:
                raise WorkerLost(
                    f"the cluster failed; the next run continues from the finished blocks: {error}"
                ) from error
        results, loaded = pickle.loads(result.read_bytes())
        result.unlink()
        for importer, files in loaded.items():
            loaded_by.setdefault(importer, set()).update(files)
        return list(results)
