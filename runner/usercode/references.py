"""Finds the code that `file.py:name` or `package.module:name` refers to."""

import importlib
from collections.abc import Sequence
from importlib.machinery import PathFinder
from pathlib import Path

from ..errors import JobError, brief, suggestion
from .code import Code, InstalledCode
from .file_code import FileCode
from .origin import describe, is_installed


def find_code(reference: str, folder: Path, data: Sequence[str] = ()) -> Code:
    """Paths are read against `folder`. This runs the file."""
    place, _, attribute = (part.strip() for part in reference.rpartition(":"))
    try:
        if place.lower().endswith(".py"):
            code: Code = _file_code(place.replace("\\", "/"), attribute, folder, data)
        else:
            code = _module_code(place, attribute, folder, data)
        code.load()
    except JobError:
        raise
    except (Exception, SystemExit) as error:
        hint = "; name it as package.module:name" if "relative import" in str(error) else ""
        message = f"cannot load {reference}: {describe(error)}{hint}"
        raise JobError(message, word=reference) from None
    return code


def _file_code(place: str, attribute: str, folder: Path, data: Sequence[str]) -> Code:
    path = (folder / Path(place).expanduser()).resolve()
    if not path.is_file():
        nearby = [file.name for file in path.parent.glob("*.py")]
        hint = f"; {suggestion(path.name, nearby)}" if 0 < len(nearby) <= 12 else ""
        raise JobError(f"no file {place!r} in {folder.resolve()}{hint}", word=place)
    return FileCode(f"{place}:{attribute}", path.parent, path, attribute, data)


def _module_code(module: str, attribute: str, folder: Path, data: Sequence[str]) -> Code:
    parts = module.split(".")
    if not all(part.isidentifier() for part in parts):
        raise JobError(f"expected file.py:name or package.module:name, not {brief(module)}")
    base = folder.resolve().joinpath(*parts)
    beside = [path for path in (base / "__init__.py", base.with_suffix(".py")) if path.is_file()]
    if beside and PathFinder.find_spec(parts[0], [str(folder)]):
        file: str | None = str(beside[0])
    else:
        file = getattr(importlib.import_module(module), "__file__", None)
    if not file or not file.endswith(".py") or is_installed(file) or parts[0] == "formicary":
        return InstalledCode(module, attribute, file)
    path = Path(file)
    root = path.parents[len(parts) - (path.name != "__init__.py")]
    return FileCode(f"{module}:{attribute}", root, path, attribute, data)
