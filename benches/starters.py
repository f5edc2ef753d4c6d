"""Times each starter against that of an earlier binary, on one core, and measures its error in time.

    python3 benches/starters.py EARLIER_BINARY [NAME ...] [--rounds N] [--errors]
"""

import argparse
import subprocess
import tempfile
from pathlib import Path

from runs import BINARY, Run, run, use_one_core

NAMES = ["terzaghi", "mandel", "footing", "depletion", "wells", "wellbore", "deck", "doublet"]
# These tell of the solver, or are means over a row, whose length differs between the runs.
NOT_COMPARED = ("time", "step", "dt", "iterations", "residual", "rate", "power")
TINY_STEPS = "time.tolerance=5e-4"


def starter(binary: str, name: str, folder: Path) -> Path:
    folder.mkdir()
    subprocess.run([binary, "new", name], cwd=folder, check=True, capture_output=True)
    case = folder / f"{name}.toml"
    if binary == str(BINARY):
        # The earlier binary's faults cannot slide.
        case.write_text(case.read_text().replace("[[fault]]\n", "[[fault]]\nlocked = true\n"))
    return case


def worst_error(found: Run, reference: Run) -> tuple[float, str]:
    """In the last row, over the range of its column. A column that is only round-off beside its like is left out."""
    ranges = {name: max(values) - min(values) for name, values in reference.history.items()}

    def is_compared(name: str) -> bool:
        alike = [width for other, width in ranges.items() if other.rpartition(".")[2][0] == name.rpartition(".")[2][0]]
        return not name.endswith(NOT_COMPARED) and ranges[name] > 1e-6 * max(alike)

    gaps = {name: abs(found.history[name][-1] - values[-1]) for name, values in reference.history.items()}
    return max((gaps[name] / ranges[name], name) for name in ranges if is_compared(name))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("earlier")
    parser.add_argument("names", nargs="*", default=NAMES)
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--errors", action="store_true")
    arguments = parser.parse_args()
    use_one_core()
    binaries = [str(BINARY), str(Path(arguments.earlier).resolve())]
    for name in arguments.names:
        with tempfile.TemporaryDirectory() as folder:
            cases = [starter(binary, name, Path(folder) / str(index)) for index, binary in enumerate(binaries)]
            rounds = [
                [run([binary, "run"], case, [], plain=False) for binary, case in zip(binaries, cases, strict=True)]
                for _ in range(arguments.rounds)
            ]
            ours, theirs = (min(runs, key=lambda one: one.seconds) for runs in zip(*rounds, strict=True))
            rows = len(ours.history["time"]) - 1
            line = f"{name}: {rows} rows, {ours.seconds:.2f} s, ratio {ours.seconds / theirs.seconds:.2f}"
            if arguments.errors:
                reference = run([binaries[0], "run"], cases[0], [TINY_STEPS, "output.every=0"], plain=False)
                error, column = worst_error(ours, reference)
                line += f", {100 * error:.2f} % off in {column}"
            print(line, flush=True)


if __name__ == "__main__":
    main()
