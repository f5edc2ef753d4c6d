"""Times a field with ten faults: locked, free but too strong to slip, and slipping, in alternating rounds.

    cargo build --release && python3 benches/sliding.py [--divisions N] [--rounds N]
"""

import argparse

from runs import BINARY, ROOT, run

CASE = ROOT / "benches/cases/faulted-reservoir.toml"
FAULT_COUNT = 10
VARIANTS = {"locked": ["locked=true"], "stuck": ["friction=5"], "slipping": []}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--divisions", type=int, default=32, help="a multiple of 16")
    parser.add_argument("--rounds", type=int, default=2)
    args = parser.parse_args()
    common = [f"mesh.box.cells={[args.divisions] * 3}", "solver.linear=iterative", "time.fixed=true"]
    settings = [
        common + [f"fault.{fault}.{key}" for fault in range(FAULT_COUNT) for key in keys] for keys in VARIANTS.values()
    ]
    rounds = [[run([str(BINARY), "run"], CASE, own, plain=False) for own in settings] for _ in range(args.rounds)]
    best = [min(runs, key=lambda found: found.seconds) for runs in zip(*rounds, strict=True)]
    for name, found in zip(VARIANTS, best, strict=True):
        newton, krylov = (sum(found.history[column]) for column in ("iterations", "linear_iterations"))
        print(
            f"{name}: {found.seconds:.1f} s, {found.seconds / best[0].seconds:.2f} times as long, {found.megabytes:.0f} MB, "
            f"{newton:.0f} Newton and {krylov:.0f} Krylov iterations"
        )


if __name__ == "__main__":
    main()
