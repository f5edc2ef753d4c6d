"""Times a whole run of a case against peers, one core against one core.

    cargo build --release && python3 benches/whole_run.py CASE.toml [--peer PEER]... [--set KEY=VALUE]... [--rounds N]

A peer is `fenics`, `ogs`, or the path of another `poroform` binary. `ogs` runs with this script's own Python.
The processes take turns, and the best times are compared. None writes fields, and the first round of FEniCS,
which compiles its forms, is never its best.
"""

import argparse
import sys
from pathlib import Path

from runs import BINARY, ROOT, Run, run, use_one_core

PEERS = {
    "fenics": ["/usr/bin/python3", str(ROOT / "benches/peers/biot_fenics.py")],
    "ogs": [sys.executable, str(ROOT / "benches/peers/biot_ogs.py")],
}


def largest_difference(ours: Run, theirs: Run) -> str:
    """Of produced mass or else of the probes, at the end, as a fraction of the largest value in its column."""
    columns = [name for name in theirs.history if name == "produced_mass"]
    columns = columns or [name for name in theirs.history if "." in name]
    differences = {
        name: abs(ours.history[name][-1] - theirs.history[name][-1]) / (max(map(abs, theirs.history[name])) or 1.0)
        for name in columns
    }
    worst = max(differences, key=lambda name: differences[name])
    return f"{worst} differs by {differences[worst]:.1e}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("case", type=Path)
    parser.add_argument("--peer", action="append", help="the default is fenics")
    parser.add_argument("--set", action="append", default=[])
    parser.add_argument("--rounds", "--repeat", type=int, default=3)
    parser.add_argument("--binary", default=str(BINARY))
    parser.add_argument("--all-cores", action="store_true")
    args = parser.parse_args()
    if not args.all_cores:
        use_one_core()
    settings = ["output.every=0", *args.set]
    peers = args.peer or ["fenics"]
    commands = {"poroform": [args.binary, "run"]} | {peer: PEERS.get(peer, [peer, "run"]) for peer in peers}

    rounds = [{name: run(command, args.case, settings) for name, command in commands.items()} for _ in range(args.rounds)]
    best = {name: min((runs[name] for runs in rounds), key=lambda found: found.seconds) for name in commands}
    ours = best.pop("poroform")
    print(f"poroform: {ours.seconds:.3f} s, {ours.megabytes:.0f} MB")
    for name, found in best.items():
        ratio = found.seconds / ours.seconds
        print(f"{name}: {found.seconds:.3f} s, {ratio:.2f} times as long; {largest_difference(ours, found)}")


if __name__ == "__main__":
    main()
