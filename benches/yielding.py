"""Times a yielding reservoir against the same rock with no law, in alternating rounds.

    cargo build --release && python3 benches/yielding.py [--divisions N] [--rounds N] [--controlled]
"""

import argparse
import re
import tempfile
from pathlib import Path

from runs import BINARY, ROOT, Run, run

CASE = ROOT / "benches/cases/yielding-reservoir.toml"
KEYS_OF_LAW = re.compile(r"^(plasticity|cohesion|friction_angle|dilation_angle) = .*\n", re.MULTILINE)


def describe(found: Run) -> str:
    newton, krylov = (sum(found.history[name]) for name in ("iterations", "linear_iterations"))
    work = f"{newton:.0f} Newton and {krylov:.0f} Krylov iterations"
    return f"{found.seconds:.1f} s, {found.megabytes:.0f} MB, {work}, top.uz = {found.history['top.uz'][-1]:.4f} m"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--divisions", type=int, default=32)
    parser.add_argument("--rounds", type=int, default=2)
    parser.add_argument("--controlled", action="store_true", help="the default method, and not fixed steps")
    parser.add_argument("--binary", default=str(BINARY))
    args = parser.parse_args()
    settings = [f"mesh.box.cells={[args.divisions] * 3}", "solver.linear=iterative"]
    settings += [] if args.controlled else ["time.fixed=true"]
    with tempfile.TemporaryDirectory() as folder:
        without_law = Path(folder) / "elastic.toml"
        without_law.write_text(KEYS_OF_LAW.sub("", CASE.read_text()))
        cases = [without_law, CASE]
        rounds = [[run([args.binary, "run"], case, settings, plain=False) for case in cases] for _ in range(args.rounds)]
    elastic, yielding = (min(runs, key=lambda found: found.seconds) for runs in zip(*rounds, strict=True))
    print(f"elastic:  {describe(elastic)}")
    print(f"yielding: {describe(yielding)}; {yielding.history['yielded_volume'][-1]:.2e} m³ yields")
    print(f"{yielding.seconds / elastic.seconds:.2f} times as long, {yielding.megabytes / elastic.megabytes:.2f} times the memory")


if __name__ == "__main__":
    main()
