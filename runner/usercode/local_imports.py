"""Collects a user's file and the files beside it that it imports, without running any."""

import ast
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path

from .origin import is_installed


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


def collect_elsewhere(sources: dict[str, bytes]) -> dict[Path, dict[str, bytes]]:
    """The user's modules that these import from other folders on `sys.path`, by folder."""
    found: dict[Path, dict[str, bytes]] = {}
    beside = {name.split("/")[0].removesuffix(".py") for name in sources}
    for name, source in sources.items():
        for module in _imports(source, tuple(name.split("/")[:-1])) if name[-3:] == ".py" else ():
            root, files = (None, {}) if module[0] in beside else collect_import(module)
            if root and files:
                found.setdefault(root, {}).update(files)
    return found


def collect_import(module: tuple[str, ...]) -> tuple[Path | None, dict[str, bytes]]:
    """The user's sources that importing this dotted name runs, and their folder on `sys.path`."""
    sources: dict[str, bytes] = {}
    if root := _own_root(module[0]):
        for file in _module_files(root, module):
            sources |= collect(root, file)
    return root, sources


def _own_root(top: str) -> Path | None:
    try:
        spec = find_spec(top)
    except (ImportError, ValueError):
        return None
    if not spec or not spec.has_location or not spec.origin or is_installed(spec.origin):
        return None
    return Path(spec.origin).resolve().parents[bool(spec.submodule_search_locations)]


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
