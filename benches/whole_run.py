"""Times a whole run of any case, against the FEniCS peer where that can read it.

    cargo build --release && python3 benches/whole_run.py CASE.toml [--set KEY=VALUE]... [--repeat N]

Both are timed as processes, in turn, and the best times are compared. Neither writes fields, and a first,
untimed step of the peer caches its forms.
"""

import argparse
from pathlib import Path

from runs import BINARY, ROOT, run

PEER = ["/usr/bin/python3", str(ROOT / "benches/peers/biot_fenics.py")]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("case", type=Path)
    parser.add_argument("--set", action="append", default=[])
    parser.add_argument("--repeat", type=int, default=3)
    parser.add_argument("--binary", default=str(BINARY))
    args = parser.parse_args()
    settings = ["output.every=0", *args.set]
    commands = {"poroform": [args.binary, "run"], "poroform, one thread": [args.binary, "run", "--threads", "1"]}
    first = run(commands["poroform"], args.case, settings)
    try:
        run(PEER, args.case, [*settings, f"time.end={first.history['time'][1]}"])
        commands["FEniCS"] = PEER
    except (OSError, RuntimeError) as error:
        print(f"The peer cannot run this case: {str(error).strip().splitlines()[-1]}")

    rounds = [{name: run(command, args.case, settings) for name, command in commands.items()} for _ in range(args.repeat)]
    best = {name: min((runs[name] for runs in rounds), key=lambda found: found.seconds) for name in commands}
    for name, found in best.items():
        line = f"{name:21} {found.seconds:8.3f} s {found.megabytes:6.0f} MB {sum(found.history['iterations']):5.0f} iterations"
        if "FEniCS" in best and name != "FEniCS":
            ours, theirs = found.history["produced_mass"][-1], best["FEniCS"].history["produced_mass"][-1]
            line += f", {best['FEniCS'].seconds / found.seconds:.1f} times as fast; produced mass {ours:.9g} against {theirs:.9g}"
        print(line)


if __name__ == "__main__":
    main()
