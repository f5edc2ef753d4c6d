# The upgrade steps of CHANGELOG.md that the programs of the last release need, for `tests/released.sh`.
s/\.with_operator(/.with(/g
