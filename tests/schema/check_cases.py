"""Checks with an independent validator that a model's JSON Schema accepts its cases, and refuses mistakes.

Usage: check_cases.py BINARY CASE.toml...
"""

import json
import subprocess
import sys
import tomllib
from pathlib import Path

import jsonschema


def main() -> None:
    binary, *cases = sys.argv[1:]
    schema = json.loads(subprocess.check_output([binary, "schema"]))
    jsonschema.Draft7Validator.check_schema(schema)
    validator = jsonschema.Draft7Validator(schema)
    for path in cases:
        case = tomllib.loads(Path(path).read_text(encoding="utf-8"))
        validator.validate(case)
        assert not validator.is_valid(case | {"time": {"step": -1, "end": 1}}), path
        assert not validator.is_valid(case | {"material": [{"porosty": 0.1}]}), path
    print(f"the schema accepts {len(cases)} cases, and refuses mistakes in them")


if __name__ == "__main__":
    main()
