"""Collects a user's file and the files beside it that it imports, without running any."""

import ast
from collections.abc import Iterator
from pathlib import Path


def collect(root: Path, entry: Path) -> dict[str, bytes]:
    """The sources that `entry` needs from under `root`, by their paths relative to it."""
    sources: dict[str, bytes] = {}
    pending = [entry, *_module_files(root, entry.relative_to(root).parts[:-1])]
    while pending:
        path = pending.pop()
        name = path.relative_to(root).as_posix()
        if name not in sources:
            sources[name] = path.read_bytes()
            package = path.relative_to(root).parts[:-1]
            for module in _imports(sources[name], package):
                pending.extend(_module_files(root, module))
    return dict(sorted(sources.items()))


def _imports(source: bytes, package: tuple[str, ...]) -> Iterator[tuple[str, ...]]:
    try:
        tree = ast.parse(source)
    except (SyntaxError, ValueError):
        return  # loading the file reports it, with its line
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (tuple(alias.name.split(".")) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package[: max(len(package) - node.level + 1, 0)] if node.level else ()
            module = base + tuple(node.module.split(".") if node.module else ())
            yield from ((*module, alias.name) for alias in node.names)


def _module_files(root: Path, module: tuple[str, ...]) -> Iterator[Path]:
    """The files that importing this dotted name would run."""
    if module[:1] == ("formicary",):
        return
    folder = root
    for part in module:
        folder /= part
        if (folder / "__init__.py").is_file():
            yield folder / "__init__.py"
        elif folder.with_name(f"{part}.py").is_file():
            yield folder.with_name(f"{part}.py")
            return
