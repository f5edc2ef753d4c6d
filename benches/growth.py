"""How CPU time grows with the number of materials, faults or wells on one mesh, and what a stress from weight costs.

cargo build --release && python3 benches/growth.py [--binary PATH] [WHAT]...
"""

import argparse
import resource
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path

from runs import BINARY

COLUMNS, ROWS = 50, 40
COUNTS = [150, 1500]

BASE = f"""
mesh.box = {{ size = [{COLUMNS}, {ROWS}], cells = [{COLUMNS}, {ROWS}], cell = "quadrilateral" }}
fluid = {{ density = 1000, viscosity = 1e-3, compressibility = 4e-10 }}
initial.pressure = 1e7
time = {{ step = 1000, end = 3000, fixed = true }}
discretization.stabilize = false
boundary = [{{ on = ["left", "right", "bottom"], displacement.normal = 0 }}, {{ on = "top", pressure = 0, load = 2e7 }}]

[[material]]
young_modulus = 1e10
poisson_ratio = 0.25
biot_coefficient = 0.8
porosity = 0.2
permeability = 1e-14
"""


def material(index: int, x: int, y: int) -> str:
    return f'[[material]]\nwhere = "{x} < x < {x + 1} and {y} < y < {y + 1}"\npermeability = {1 + index % 7}e-14\n'


def fault(index: int, x: int, y: int) -> str:
    place = f"y == {y + 1} and {x} <= x <= {x + 1}"
    return f'[[fault]]\nname = "F{index}"\nwhere = "{place}"\nleakance = 1e-15\nfriction = 0.6\nlocked = true\n'


def well(index: int, x: int, y: int) -> str:
    return f'[[well]]\nname = "W{index}"\nat = [{x + 0.5}, {y + 0.5}]\nrate = 1e-5\nradius = 0.01\n'


def well_with_history(index: int, x: int, y: int) -> str:
    rate = f'{{ steps = {{ file = "rates.csv", time = "time", column = "W{index}" }} }}'
    return well(index, x, y).replace("1e-5", rate)


def write_rates(folder: Path, count: int) -> None:
    """One table, with a column for each well."""
    header = ",".join(["time (s)", *(f"W{index}" for index in range(count))])
    rows = [",".join([str(1000 * row), *["1e-5"] * count]) for row in range(100)]
    (folder / "rates.csv").write_text("\n".join([header, *rows]))


ENTRIES: dict[str, Callable[[int, int, int], str]] = {
    "materials": material,
    "faults": fault,
    "wells": well,
    "histories": well_with_history,
}


def cpu_seconds(folder: Path, words: list[str]) -> float:
    """The least of three runs."""

    def once() -> float:
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        with tempfile.TemporaryDirectory() as out:
            options = ["--out", out, "--threads", "1", "--quiet"] if words[1] == "run" else []
            subprocess.run(words + options, cwd=folder, check=True, stdout=subprocess.DEVNULL)
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime

    first = once()
    return first if first > 5 else min(first, once(), once())


def by_count(binary: str, folder: Path, what: str) -> None:
    def seconds(command: str, count: int) -> float:
        entries = (ENTRIES[what](index, index % COLUMNS, index // COLUMNS) for index in range(count))
        (folder / f"{what}-{count}.toml").write_text(BASE + "".join(entries))
        write_rates(folder, count)
        return cpu_seconds(folder, [binary, command, f"{what}-{count}.toml"])

    for command in ["check", "run"]:
        few, many = (seconds(command, count) for count in COUNTS)
        print(f"{what:9} {command:5} {few:7.3f} s for {COUNTS[0]}, {many:7.3f} s for {COUNTS[1]}: {many / few:4.1f} times")


def by_stress(binary: str, folder: Path) -> None:
    subprocess.run([binary, "new", "deck"], cwd=folder, check=True, stderr=subprocess.DEVNULL)
    bare = ["mesh.burden=none", "material.1=none", "material.0.region=none", "output=none", "well=none"]
    bare += ["time.fixed=true", "discretization.stabilize=false"]
    stresses = {"ratio": "{ratio=0.7}", "components": "{xx='15000*z',yy='15000*z',zz='22000*z'}"}
    for name, stress in stresses.items():
        settings = [word for setting in [*bare, f"initial.stress={stress}"] for word in ("--set", setting)]
        print(f"stress by {name:10} {cpu_seconds(folder, [binary, 'run', 'deck.toml', *settings]):7.3f} s")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("what", nargs="*", default=[*ENTRIES, "stress"], help="materials, faults, wells, histories or stress")
    parser.add_argument("--binary", default=str(BINARY))
    parser.add_argument("--keep", metavar="DIR", help="an empty folder in which to leave the cases")
    args = parser.parse_args()
    program = str(Path(args.binary).resolve())
    with tempfile.TemporaryDirectory() as scratch:
        cases = Path(args.keep or scratch)
        for chosen in args.what:
            if chosen == "stress":
                by_stress(program, cases)
            else:
                by_count(program, cases, chosen)
