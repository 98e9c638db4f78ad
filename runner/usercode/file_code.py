"""A user's Python file: loaded under a private name, here or from a copy on a worker."""

from __future__ import annotations

import atexit
import importlib
import shutil
import sys
import tempfile
import types
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import Any

from ..errors import JobError
from ..job import limits
from ..store.ids import digest
from .code import Code, attribute_of
from .local_imports import collect, collect_elsewhere
from .origin import PRIVATE_MODULE
from .reads import Reads


class FileCode(Code):
    """A file, with the neighbours that it imports and the data files that its entry lists."""

    def __init__(
        self, name: str, root: Path, entry: Path, attribute: str, data: Sequence[str]
    ) -> None:
        self.name, self.root, self.attribute = name, root, attribute
        self.entry = entry.relative_to(root).as_posix()
        self.files = collect(root, entry) | _data_files(root, entry.parent, data)
        self._modules: dict[str, types.ModuleType] = {}
        self.elsewhere: dict[Path, dict[str, bytes]] = {}
        self.reads = Reads()
        self.load()  # first, since the file may extend sys.path
        self.elsewhere = collect_elsewhere(self.files)

    def __getstate__(self) -> dict[str, Any]:
        state = {name: value for name, value in vars(self).items() if not name.startswith("_")}
        return state | {"_modules": {}}

    @property
    def everything(self) -> dict[str, bytes]:
        return {k: v for files in (*self.elsewhere.values(), self.files) for k, v in files.items()}

    @cached_property
    def digest(self) -> str:
        # Git may change line ends between machines; that changes no result.
        files = {
            name: content.replace(b"\r\n", b"\n") if name.endswith(".py") else content
            for name, content in self.everything.items()
        }
        return digest([self.entry, self.attribute, files])

    def load(self) -> Any:
        return attribute_of(self._module, self.attribute, self.entry)

    @contextmanager
    def importable(self) -> Iterator[None]:
        # Two jobs may each have a helper.py, so neighbours are in sys.modules only meanwhile.
        tops = {name.split("/")[0].removesuffix(".py") for name in self.files if name[-3:] == ".py"}
        tops -= sys.stdlib_module_names | {"formicary", "numpy"}

        def take_out() -> dict[str, types.ModuleType]:
            names = [name for name in list(sys.modules) if name.partition(".")[0] in tops]
            return {name: sys.modules.pop(name) for name in names}

        others, wrote_bytecode = take_out(), sys.dont_write_bytecode
        sys.modules.update(self._modules)
        sys.path.insert(0, str(self.home))
        sys.dont_write_bytecode = True  # a cached copy can hide an edit made within a second
        try:
            yield
        finally:
            sys.dont_write_bytecode = wrote_bytecode
            sys.path.remove(str(self.home))
            self._modules = take_out()
            sys.modules.update(others)

    @cached_property
    def home(self) -> Path:
        """The user's folder where this machine has it all unchanged, else a private copy."""
        with suppress(OSError):
            if all(path.read_bytes() == content for path, content in self.by_path().items()):
                return self.root
        copy = Path(tempfile.mkdtemp(prefix="formicary-code-"))
        atexit.register(shutil.rmtree, copy, ignore_errors=True)
        for name, content in self.everything.items():
            (copy / name).parent.mkdir(parents=True, exist_ok=True)
            (copy / name).write_bytes(content)
        return copy

    def by_path(self) -> dict[Path, bytes]:
        """Every file, under its path on the machine where the job was read."""
        folders = [*self.elsewhere.items(), (self.root, self.files)]
        return {root / name: data for root, files in folders for name, data in files.items()}

    @cached_property
    def _module(self) -> types.ModuleType:
        importlib.invalidate_caches()
        with self.importable(), self.reads:
            if "/" in self.entry:  # part of a package: relative imports need its real name
                dotted = self.entry.removesuffix(".py").removesuffix("/__init__")
                return importlib.import_module(dotted.replace("/", "."))
            module = types.ModuleType(PRIVATE_MODULE + digest([self.entry, self.files]))
            module.__file__ = str(self.home / self.entry)
            sys.modules[module.__name__] = module
            code = compile(self.files[self.entry], module.__file__, "exec", dont_inherit=True)
            exec(code, vars(module))
            return module


def _data_files(root: Path, folder: Path, patterns: Sequence[str]) -> dict[str, bytes]:
    paths: list[Path] = []
    for pattern in patterns:
        if Path(pattern).is_absolute() or ".." in Path(pattern).parts:
            raise JobError(f"{pattern!r} must lie beside the code or below it", word=pattern)
        matches = [path for path in folder.glob(pattern) if path.is_file()]
        if not matches:
            raise JobError(f"no file {pattern!r} in {folder}", word=pattern)
        paths += matches
    if sum(path.stat().st_size for path in paths) > limits.OWN_CODE_BYTES:
        raise JobError(f"`files` are over the limit of {limits.OWN_CODE_BYTES:,} bytes")
    return {path.relative_to(root).as_posix(): path.read_bytes() for path in sorted(paths)}
