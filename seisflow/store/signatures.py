"""Telling that a file has not changed, without reading it."""

import os
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path

Signature = list[int]


def signature(path: Path | str) -> Signature | None:
    """What changes whenever a file does. Unlike the modification time, the change time cannot be put back."""
    try:
        status = os.stat(path)
    except OSError:
        return None
    return [status.st_size, status.st_mtime_ns, _change_time(path, status), status.st_ino]


if sys.platform == "win32":

    def _change_time(path: Path | str, status: os.stat_result) -> int:
        """Here `st_ctime` is when the file was created. FAT keeps no change time at all."""
        import _winapi
        import ctypes

        basic_info = (ctypes.c_int64 * 5)()
        with suppress(OSError):  # for its attributes only, shared with all, and a folder too
            handle = _winapi.CreateFile(os.fspath(path), 0x80, 7, 0, _winapi.OPEN_EXISTING, 0x02000000, 0)
            ctypes.windll.kernel32.GetFileInformationByHandleEx(ctypes.c_void_p(handle), 0, basic_info, 40)
            _winapi.CloseHandle(handle)
        return 100 * basic_info[3] - 11_644_473_600 * 10**9 if basic_info[3] else status.st_mtime_ns  # from 1601

else:

    def _change_time(path: Path | str, status: os.stat_result) -> int:
        return status.st_ctime_ns


def settled(signed: Signature | None, moment: float) -> bool:
    """Whether a change after a moment would get another time stamp. Some file systems count whole seconds."""
    if signed is None:
        return False
    tick = 2.0 if signed[2] % 10**9 == 0 else 0.02
    return moment - signed[2] / 1e9 > tick


@cache
def boot() -> str | None:
    """A name for this start of the machine, where the system gives one."""
    try:
        return Path("/proc/sys/kernel/random/boot_id").read_text().strip()
    except OSError:
        return None
