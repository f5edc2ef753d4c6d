#!/usr/bin/env bash
# Builds and runs the examples and the manual's programs of the last release, against the present crates.
# `tests/upgrade.sed` first takes those upgrade steps of the changelog that they need.
set -euo pipefail
release=${1:-20907a0}

repository=$(git -C "$(dirname "$0")" rev-parse --show-toplevel)
cd "$repository"
if ! git cat-file -e "$release^{commit}"; then
    echo "this clone lacks the release $release; run \`git fetch --unshallow\`" >&2
    exit 1
fi

# The programs link to the libraries of the tests, since a crate of their own would build those again.
artifacts=$(cargo test --release --no-run --quiet --message-format json)
flags=(--edition 2024 -C opt-level=1 -C debug-assertions=on)
for crate in poroform poroform_kit poroform_models insta; do
    library=$(grep -o "[^\"]*/lib$crate-[0-9a-f]*\.rmeta" <<< "$artifacts" | head -n 1)
    flags+=(--extern "$crate=${library%.rmeta}.rlib")
done
flags+=(-L "dependency=$(dirname "$library")")

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
git archive "$release" | tar -x -C "$scratch"
cd "$scratch"
programs=(examples/*.rs models/examples/*.rs)
sed -i -f "$repository/tests/upgrade.sed" "${programs[@]}" README.md docs/*.md

for program in "${programs[@]}"; do
    rustc "${flags[@]}" -o program "$program"
    case_file=${program%.rs}.toml
    if [ -f "$case_file" ]; then
        ./program run "$case_file" --quiet
    else
        ./program >/dev/null
    fi
    echo "$program of $release runs"
done
CARGO_MANIFEST_DIR=$scratch CARGO_CRATE_NAME=manual rustdoc --test "${flags[@]}" tests/docs/lib.rs | tee manual.log
grep --quiet "test result: ok. [1-9]" manual.log
