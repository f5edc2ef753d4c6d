"""Runs a solver as a process, and measures it. The benchmark scripts beside this file share it."""

import csv
import os
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BINARY = ROOT / "target/release/poroform"


@dataclass
class Run:
    seconds: float
    megabytes: float  # the peak of the largest process
    history: dict[str, list[float]]


def use_one_core() -> None:
    """Keeps every process that is started from now on to one core."""
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", RAYON_NUM_THREADS="1")


# The peers step by backward Euler with no stabilisation, and a benchmark solves the same discrete problem.
PLAIN = ["time.fixed=true", "discretization.stabilize=false", "alteration.averaging=cell", "alteration.minimum=1e-22"]


def run(command: list[str], case: Path, settings: list[str], plain: bool = True) -> Run:
    """Times a whole process that takes a case, `--out` and `--set`. Raises if it fails."""
    if plain and command[-1] == "run":
        settings = PLAIN + settings
    with tempfile.TemporaryDirectory() as out, tempfile.TemporaryFile("w+") as log:
        words = [*command, str(case), "--out", out, *(word for setting in settings for word in ("--set", setting))]
        started = time.perf_counter()
        process = subprocess.Popen(words, stdout=log, stderr=log, env={"OPENBLAS_NUM_THREADS": "1", **os.environ})
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.perf_counter() - started, status
        if status:
            log.seek(0)
            raise RuntimeError(f"{' '.join(words)} failed:\n{log.read()[-600:]}")
        with open(Path(out) / "history.csv", newline="") as file:
            rows = list(csv.DictReader(file))
    return Run(seconds, usage.ru_maxrss / 1024, {name: [float(row[name]) for row in rows] for name in rows[0]})
