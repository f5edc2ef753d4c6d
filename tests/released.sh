#!/usr/bin/env bash
# Checks that programs written against the last release still build: its examples, unchanged, and by
# cargo-semver-checks all of the runtime's interface. `models/tests/library/released.rs` pins the simulator's.
set -euo pipefail
release=e2311ab

repository=$(git -C "$(dirname "$0")" rev-parse --show-toplevel)
cd "$repository"
if ! git cat-file -e "$release^{commit}"; then
    echo "NOT CHECKED: this clone lacks the release $release; run \`git fetch --unshallow\`" >&2
    exit 0
fi
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

mkdir "$scratch/release" "$scratch/programs"
git archive "$release" | tar -x -C "$scratch/release"
cp -r "$scratch/release/examples" "$scratch/release/models/examples" Cargo.lock "$scratch/programs"
cat > "$scratch/programs/Cargo.toml" <<MANIFEST
[package]
name = "released-programs"
edition = "2024"

[dependencies]
poroform = { path = "$repository/runtime" }
poroform-models = { path = "$repository/models" }
MANIFEST
cargo build --quiet --examples --manifest-path "$scratch/programs/Cargo.toml" --target-dir target/released
echo "the examples of $release build unchanged"

export PATH="$repository/target/tools/bin:$PATH"
if ! command -v cargo-semver-checks >/dev/null; then
    cargo install --quiet --debug --locked --root target/tools cargo-semver-checks@0.51.0
fi
cargo semver-checks --package poroform --default-features --baseline-root "$scratch/release" --release-type minor
