#!/usr/bin/env bash
# Installs the simulator outside the checkout, from `cargo package` output and from a git URL, and runs a
# starter case with each. Arguments, such as --debug, go to `cargo install`.
set -euo pipefail

repository=$(git -C "$(dirname "$0")" rev-parse --show-toplevel)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$scratch/target}

try_starter() {
    mkdir "$1/work"
    (cd "$1/work" && ../bin/poroform new terzaghi && ../bin/poroform run terzaghi.toml --quiet)
    test -s "$1/work/terzaghi-results/report.html"
    echo "the binary from $(basename "$1") runs a starter case"
}

(cd "$repository" && cargo package --quiet --workspace --exclude poroform-examples --exclude poroform-oracle --no-verify)
cd "$scratch"
patches=()
for crate in "$CARGO_TARGET_DIR"/package/poroform*.crate; do
    tar -xzf "$crate"
    folder=$(basename "$crate" .crate)
    [[ $folder == poroform-models-* ]] || patches+=(--config "patch.crates-io.${folder%-*}.path='$scratch/$folder'")
done
cargo install --quiet "${patches[@]}" --path poroform-models-* --bin poroform --root "$scratch/package" "$@"
try_starter "$scratch/package"

cargo install --quiet --git "file://$repository" poroform-models --bin poroform --root "$scratch/git" "$@"
try_starter "$scratch/git"
