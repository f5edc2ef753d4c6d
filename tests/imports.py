"""Fails if Rust files of one crate import each other in a circle.

    python tests/imports.py runtime/src models/src ...

A name that a module only re-exports counts as an import of the file that defines it. Tests within a file count too.
"""

import re
import sys
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

Name = tuple[str, ...]

USE = re.compile(r"^( *)(pub(?:\([a-z: ]+\))? )?use ([^;]*);", re.MULTILINE)
PATH = re.compile(r"(?<![$:])\b\w+(?:::\w+)+")
NO_CODE = re.compile(r"""//.*|'\\?"'|"(?:[^"\\]|\\[\s\S])*"|(?<=pub)\(in [\w:]+\)""")
DECLARATION = re.compile(r"\bmod \w+;")


def leaves(tree: str) -> Iterator[Name]:
    """The paths in the tree of a `use`."""
    stems: list[Name] = [()]
    path: Name = ()
    for token in re.findall(r"\w+|[{},*]", re.sub(r" as \w+", "", tree)) + [","]:
        if token == "{":
            stems.append(stems[-1] + path)
        elif token in ",}":
            if path:
                yield tuple(word for word in stems[-1] + path if word != "self")
            if token == "}":
                stems.pop()
        path = () if token in "{}," else (*path, token)


def code(file: Path) -> str:
    """Its text, without comments, strings, and the code that it only writes with `quote!`."""
    text = NO_CODE.sub("", file.read_text())
    while found := re.search(r"quote!\s*[({]", text):
        end, depth = found.end(), 1
        while depth:
            depth += (text[end] in "({") - (text[end] in ")}")
            end += 1
        text = text[: found.start()] + text[end:]
    return text


class Crate:
    def __init__(self, root: Path) -> None:
        self.files: dict[Name, Path] = {}
        for file in root.rglob("*.rs"):
            name = file.relative_to(root).with_suffix("").parts
            if name[0] != "bin":
                self.files[name[:-1] if name[-1] in ("mod", "lib", "main") else name] = file
        self.texts = {name: code(file) for name, file in self.files.items()}
        self.uses = {name: list(self.uses_in(name)) for name in self.files}

    def absolute(self, module: Name, path: Name, place: int) -> Name | None:
        """None for a path into another crate."""
        if path[0] == "super" and re.search(r"\bmod \w+ \{", self.texts[module][:place]):
            module = (*module, "inline")
        if path[0] == "crate":
            return path[1:]
        if path[0] != "super" and module + path[:1] not in self.files:
            return None
        while path[:1] == ("super",):
            module, path = module[:-1], path[1:]
        return module + path

    def uses_in(self, module: Name) -> Iterator[tuple[Name, bool]]:
        """Each path, and whether the module needs it itself."""
        text = self.texts[module]
        body = DECLARATION.sub(lambda found: " " * len(found[0]), USE.sub(lambda found: " " * len(found[0]), text))
        words = set(re.findall(r"\w+", body))
        for found in USE.finditer(text):
            for leaf in leaves(found[3]):
                if path := self.absolute(module, leaf, found.start()):
                    yield path, not found[2] or leaf[-1] in words
        for found in PATH.finditer(body):
            if path := self.absolute(module, tuple(found[0].split("::")), found.start()):
                yield path, True

    def home(self, path: Name) -> Name:
        """The module that defines a path."""
        length = max(length for length in range(len(path) + 1) if path[:length] in self.files)
        module, rest = path[:length], path[length:]
        for origin, _ in self.uses[module]:
            if origin[-1:] == rest[:1] and origin != module + rest[:1]:
                return self.home(origin + rest[1:])
        return module

    def circles(self) -> Iterator[str]:
        imports = {
            module: {self.home(path) for path, is_needed in uses if is_needed} - {module}
            for module, uses in self.uses.items()
        }
        while True:
            try:
                TopologicalSorter(imports).prepare()
                return
            except CycleError as error:
                modules = error.args[1][::-1]
                imports[modules[0]].remove(modules[1])
                yield " -> ".join(str(self.files[module]) for module in modules)


def main() -> None:
    circles = [circle for root in sys.argv[1:] for circle in Crate(Path(root)).circles()]
    if circles:
        sys.exit("\n".join(["these files import each other:", *circles]))
    print("no files import each other in a circle")


if __name__ == "__main__":
    main()
