"""Modules that a released Formicary had under another name.

A user's pickle names the module of each class and function in it, and the id of an object that is
passed from Python holds those names too. So an old name still imports, and still counts in an id.
"""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

# The released name, and today's. Only modules whose objects the public names lead to.
MOVED: dict[str, str] = {}
_RELEASED = {today: released for released, today in MOVED.items()}


def released_name(module: str) -> str:
    return _RELEASED.get(module, module)


class _OldNames:
    """An import hook that answers for an old name with today's module."""

    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])


def keep_old_names() -> None:
    sys.meta_path.append(_OldNames())
