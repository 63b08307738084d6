"""What the benchmarks share: timing a fresh process, and reporting against targets."""

import compileall
import contextlib
import os
import statistics
import subprocess
import sys
import threading
import time
from dataclasses import dataclass
from pathlib import Path

import psutil

import procap_pipeline

PROCAP = [sys.executable, "-m", "procap_pipeline"]


@dataclass(frozen=True)
class Cost:
    wall: float
    cpu: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.wall:6.2f} s wall {self.cpu:6.2f} s CPU {self.megabytes:5.0f} MB"


def cost_of(command: list[str], folder: Path) -> Cost:
    """The memory is the peak of the process and its workers together. Needs a Unix."""
    start = time.perf_counter()
    process = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL)
    sizes = [0]
    threading.Thread(target=_watch_memory, args=(process.pid, sizes), daemon=True).start()
    _, status, usage = os.wait4(process.pid, 0)
    wall = time.perf_counter() - start
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    largest = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Cost(wall, usage.ru_utime + usage.ru_stime, max(largest, *sizes) / 1e6)


def _watch_memory(pid: int, sizes: list[int]) -> None:
    with contextlib.suppress(psutil.NoSuchProcess):
        parent = psutil.Process(pid)
        while parent.is_running():
            time.sleep(0.25)
            with contextlib.suppress(psutil.NoSuchProcess):
                # A child that has yet to start its own program still shows its parent's memory.
                workers = [each for each in parent.children() if each.cmdline() != parent.cmdline()]
                sizes.append(sum(each.memory_info().rss for each in [parent, *workers]))


def compare(
    commands: dict[str, list[str]], folder: Path, rounds: int, *, warm_up: bool = True
) -> dict[str, Cost]:
    """Median times and peak memory. The commands take turns, so that noise falls on all alike."""
    compileall.compile_dir(Path(procap_pipeline.__file__).parent, quiet=1)
    runs = [
        {name: cost_of(command, folder) for name, command in commands.items()}
        for _ in range(rounds + warm_up)
    ][warm_up:]  # A first round fills the disk and font caches.
    costs = {
        name: Cost(
            statistics.median(run[name].wall for run in runs),
            statistics.median(run[name].cpu for run in runs),
            max(run[name].megabytes for run in runs),
        )
        for name in commands
    }
    for name, cost in costs.items():
        print(f"{name:28}{cost}")
    return costs


def finish(targets: dict[str, bool]) -> None:
    print()
    for target, met in targets.items():
        print("met   " if met else "MISSED", target)
    sys.exit(not all(targets.values()))
