"""Times assembly against DOLFINx and `solve` against legacy FEniCS, one core against one core.

    python3 benches/library.py assembly [--rounds N]
    python3 benches/library.py poisson [--rounds N]

The two sides take turns, and the best figure of each is compared.
"""

import argparse
import json
import re
import subprocess

from runs import ROOT, use_one_core

PEERS = {
    "assembly": ["/usr/bin/python3", str(ROOT / "benches/peers/assembly.py"), "dolfinx"],
    "poisson": ["/usr/bin/python3", str(ROOT / "benches/peers/poisson.py")],
}
# Who or what was timed, on which form or stage, and the last figure of the line with its unit.
LINE = re.compile(r"^(\S+) (\S+) (?:.* )?([\d.]+) (s|ns/cell)$", re.MULTILINE)


def build(bench: str) -> str:
    """The path of a benchmark's executable."""
    words = ["cargo", "bench", "--workspace", "--bench", bench, "--no-run", "--message-format=json"]
    lines = subprocess.run(words, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout.splitlines()
    messages = [json.loads(line) for line in lines]
    return next(str(m["executable"]) for m in messages if m.get("target", {}).get("kind") == ["bench"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("bench", choices=list(PEERS))
    parser.add_argument("--rounds", type=int, default=5)
    args = parser.parse_args()
    commands = [[build(args.bench)], PEERS[args.bench]]
    use_one_core()

    best: dict[tuple[str, str], dict[str, float]] = {}
    for _ in range(args.rounds):
        for command in commands:
            said = subprocess.run(command, check=True, capture_output=True, text=True).stdout
            for who, what, figure, unit in LINE.findall(said):
                figures = best.setdefault((what, unit), {})
                figures[who] = min(float(figure), figures.get(who, float("inf")))

    for (what, unit), figures in best.items():
        peer = figures.get("dolfinx") or figures["fenics"]
        listed = ", ".join(f"{who} {figure:g}" for who, figure in figures.items())
        print(f"{what}, in {unit}: {listed}; {peer / figures['poroform']:.1f} times as fast")


if __name__ == "__main__":
    main()
