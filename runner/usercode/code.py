"""Users' own code, in a form that has an identity and can travel to a worker."""

from __future__ import annotations

import importlib
import pickle
import sys
import types
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import cached_property, reduce
from pathlib import Path
from typing import Any

from ..errors import JobError, first_line, suggestion
from ..store.ids import digest
from .fingerprint import Fingerprint
from .reads import Reads
from .working_folder import WorkingFolder


class Code:
    """An objective or a method that Formicary did not bring."""

    name: str
    reads: Reads  # what it opened as it was loaded, and as it ran in this process

    @property
    def digest(self) -> str:
        raise NotImplementedError

    def load(self) -> Any:
        raise NotImplementedError

    @property
    def members(self) -> tuple[Code, ...]:
        """Itself, or an objective and its constraints."""
        return (self,)

    def parts(self) -> dict[str, str]:
        """A digest for each thing that it is made of."""
        return {"the package": self.digest}

    def by_path(self) -> dict[Path, bytes]:
        """The files that travel with it, under their paths where the job was read."""
        return {}

    def importable(self) -> AbstractContextManager[None]:
        """While this lasts, the code can import its neighbours, and has its own working folder."""
        return self._folder.entered()

    @cached_property
    def _folder(self) -> WorkingFolder:
        return WorkingFolder()


class Constrained(Code):
    """An objective with its constraints. They make runs together, and so have one identity."""

    def __init__(self, objective: Code, constraints: Code) -> None:
        self.name, self.reads = objective.name, objective.reads
        self._members = objective, constraints

    @property
    def members(self) -> tuple[Code, ...]:
        return self._members

    @property
    def digest(self) -> str:
        return ""  # format 1 had no constraints

    def load(self) -> Any:
        return self._members[0].load()

    @contextmanager
    def importable(self) -> Iterator[None]:
        objective, constraints = self._members
        shared = getattr(objective, "file", objective) is getattr(constraints, "file", constraints)
        with nullcontext() if shared else constraints.importable(), objective.importable():
            yield


class InstalledCode(Code):
    """`package.module:name`, in a package that every worker has installed."""

    def __init__(self, module: str, attribute: str, file: str | None) -> None:
        self.reads = Reads()
        self.name, self._module, self._attribute = f"{module}:{attribute}", module, attribute
        sources: dict[str, bytes] = {}
        if file and file.endswith(".py"):
            sources = {"": Path(file).read_bytes()}
        release = getattr(sys.modules.get(module.partition(".")[0]), "__version__", "")
        self._digest = digest([self.name, sources, str(release)])

    @property
    def digest(self) -> str:
        return self._digest

    def load(self) -> Any:
        return attribute_of(importlib.import_module(self._module), self._attribute, self._module)


class LiveCode(Code):
    """An object handed over in Python or a notebook."""

    def __init__(self, subject: object) -> None:
        self.name = getattr(subject, "__name__", type(subject).__name__).strip("<>")
        self._subject, self._pickled, self.reads = subject, b"", Reads()

    def __getstate__(self) -> dict[str, Any]:
        import cloudpickle

        modules = [sys.modules[name] for name in self._fingerprint.own_modules]
        for module in modules:
            cloudpickle.register_pickle_by_value(module)
        try:
            pickled = cloudpickle.dumps(self._subject)
            return {"name": self.name, "reads": self.reads, "_pickled": pickled}
        except Exception as error:
            cause = first_line(error)
            raise JobError(
                f"{self.name} cannot travel to workers ({cause}); use workers=0"
            ) from None
        finally:
            for module in modules:
                cloudpickle.unregister_pickle_by_value(module)

    @cached_property
    def _fingerprint(self) -> Fingerprint:
        return Fingerprint(self._subject)

    @property
    def digest(self) -> str:
        return self._fingerprint.digest

    def load(self) -> Any:
        if self._pickled:
            self._subject, self._pickled = pickle.loads(self._pickled), b""
        return self._subject


def attribute_of(module: types.ModuleType, dotted: str, place: str) -> Any:
    try:
        return reduce(getattr, dotted.split("."), module)
    except AttributeError:
        names = [name for name, item in vars(module).items() if callable(item) and name[0] != "_"]
        raise JobError(f"{place} has no {dotted!r}; {suggestion(dotted, names)}") from None
