#!/usr/bin/env bash
# Uses the committed state of this repository from a new crate, through a git URL. Runs three programs unchanged
# as its main.rs, checks a kernel snapshot, and times a release rebuild after an edit to each form.
#
# Usage: benches/rebuild.sh. Set CARGO_TARGET_DIR to keep the compiled dependencies between runs.
set -euo pipefail

repository=$(git -C "$(dirname "$0")" rev-parse --show-toplevel)
revision=$(git -C "$repository" rev-parse HEAD)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

cargo new --quiet --vcs none "$scratch/user"
cd "$scratch/user"
git -C "$repository" show HEAD:Cargo.lock >Cargo.lock
cargo add --quiet poroform --git "file://$repository" --rev "$revision"
cargo add --quiet --dev insta

# Arguments: a program, a sed script that edits its form, and the seconds that a rebuild should take at most.
rebuild() {
    git -C "$repository" show "HEAD:$1.rs" >original.rs
    cp original.rs src/main.rs
    cargo run --quiet --release
    sed "$2" original.rs >src/main.rs
    if cmp --quiet original.rs src/main.rs; then
        echo "the edit $2 no longer applies to $1" >&2
        exit 1
    fi
    TIMEFORMAT="$1 rebuilt in %1R s, with %1U s of user CPU time; the target is $3 s"
    time cargo build --quiet --release
}

rebuild benches/fibres 's|pow(ln(J), 2)|pow(J - 1, 2)|' 30
rebuild benches/fibres 's|Tetrahedron|Hexahedron|' 24
rebuild examples/hyperelasticity 's|pow(ln(J), 2)|pow(J - 1, 2)|' 30
rebuild examples/poisson 's|form a = dot|form a = 2 * dot|' 10

snapshot() {
    cat >>src/main.rs <<'RUST'
#[test]
fn kernels() {
    insta::assert_snapshot!(poisson::a::inspect(CellKind::Triangle).unwrap());
}
RUST
    INSTA_UPDATE=$1 cargo test --quiet --release "${@:2}" >test.log 2>&1
}

# A snapshot of the edited form must not match the original, and one of the original must match a new build.
snapshot always kernels
cp original.rs src/main.rs
if snapshot no kernels || ! grep -q 'snapshot assertion' test.log; then
    echo "the snapshot did not notice the edit" >&2
    exit 1
fi
for update in always no; do
    cp original.rs src/main.rs
    snapshot $update || { cat test.log >&2; exit 1; }
done
echo "the snapshot test passes, and notices an edit"
