#!/usr/bin/env bash
# Copies the Richards example into a crate outside the checkout, as docs/your-own-model.md says, and uses it.
set -euo pipefail

repository=$(git -C "$(dirname "$0")" rev-parse --show-toplevel)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

cargo new --quiet richards
cd richards
cp "$repository/Cargo.lock" "$repository/examples/richards.toml" .
cp "$repository/examples/richards.rs" src/main.rs
# The build is not optimised, so the mesh is coarser.
sed -i 's/cells = .*}/cells = [1, 8] }/' richards.toml
cargo add --quiet poroform --path "$repository/runtime"
cargo add --quiet poroform-kit --path "$repository/models/kit"
cargo build --quiet
richards=${CARGO_TARGET_DIR:-target}/debug/richards

"$richards" check richards.toml | grep "The case is valid"
"$richards" run richards.toml --out whole --quiet
grep --quiet "Water content" whole/report.html

"$richards" run richards.toml --out killed --quiet &
until [ -f killed/history.csv ] && [ "$(wc -l < killed/history.csv)" -gt 20 ]; do sleep 0.01; done
kill -KILL $!
wait $! || true
[ "$(wc -l < killed/history.csv)" -lt "$(wc -l < whole/history.csv)" ]
"$richards" run richards.toml --out killed --resume 2>&1 | grep "resuming after step"
cmp whole/history.csv killed/history.csv

sed 's/^conductivity/conductivty/' richards.toml > misspelt.toml
message=$("$richards" check misspelt.toml 2>&1) && exit 1
grep "did you mean \`conductivity\`" <<< "$message"
