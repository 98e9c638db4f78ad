"""What running a user's code shows about it: the files it reads, and the state it changes."""

import os
from pathlib import Path
from weakref import WeakSet

from ..store.code_records import MIXED, CodeRecord
from .code import Code, LiveCode
from .contents import file_digest
from .file_code import FileCode
from .identity import differences, identity_of
from .state import State

_compared: WeakSet[Code] = WeakSet()


def before_calls(code: Code) -> None:
    """Note an object's state, so that `observe` can tell what its calls change."""
    if isinstance(code, LiveCode):
        identity_of(code)


def observe(code: Code, code_id: str, *, again: bool = False) -> CodeRecord:
    """All that this process has seen. State can be large, so it is compared once, or `again`."""
    record = files_seen(code, code_id)
    if isinstance(code, LiveCode) and (again or code not in _compared):
        _compared.add(code)
        record.changing = differences(identity_of(code).parts, State(code.load()).parts)
    return record


def files_seen(code: Code, code_id: str) -> CodeRecord:
    """The files that it opened, beyond those that are part of its identity anyway."""
    reads = code.reads
    known = set()
    if isinstance(code, FileCode):
        known = {str(code.home / name) for name in code.everything} | set(map(str, code.by_path()))
    return CodeRecord(
        code_id,
        inputs={_named(code, path): d for path, d in reads.inputs.items() if path not in known},
        outputs=sorted(_named(code, path) for path in reads.outputs),
        recent=sorted(_named(code, path) for path in reads.recent),
    )


def changed_inputs(code: Code, record: CodeRecord) -> list[str]:
    """The files that the recorded code read, and that now hold something else."""
    return [
        name
        for name, content in record.true_inputs.items()
        if content == MIXED or file_digest(path_of(code, name)) != content
    ]


def path_of(code: Code, name: str) -> str:
    return os.path.normpath((code.root if isinstance(code, FileCode) else code.reads.folder) / name)


def _named(code: Code, path: str) -> str:
    """A file near the code is named relative to it, so that a project can be moved or copied."""
    base = code.home if isinstance(code, FileCode) else code.reads.folder
    is_copy = isinstance(code, FileCode) and base != code.root
    near = base if is_copy or base.parent == base.parent.parent else base.parent
    return Path(os.path.relpath(path, base)).as_posix() if Path(path).is_relative_to(near) else path
