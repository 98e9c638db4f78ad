"""Joins result folders into one. A run found twice is copied once."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from ..store.code_records import CodeRecords, records_to_join
from ..store.failures import write_failures
from ..store.folder import ResultFolder
from ..store.inventory import Inventory
from ..store.journal import copy_journals
from ..store.kept import copy_kept
from ..store.manifest import Manifest, claim, copy_job_records, distinct, write_manifest
from ..store.parts import commit, encode
from ..store.schema import SCHEMA
from ..store.timings import copy_timings
from .experiment import Experiment

PART_BYTES = 32 * 2**20


@dataclass(frozen=True)
class Joined:
    copied: int
    repeated: int
    damaged: list[str]
    left_behind: dict[str, int]  # by source: its runs of earlier jobs


def join(sources: Sequence[ResultFolder], out: ResultFolder) -> Joined:
    experiments = [Experiment(source) for source in sources]
    earlier = {str(e.folder): len(Inventory(e.folder)) - len(e.runs) for e in experiments}
    present = claim(out)
    manifests = [*filter(None, [present]), *(experiment.manifest for experiment in experiments)]
    own_code = [(e.folder, {i for g in e.manifest.grids for i in g.code_ids}) for e in experiments]
    records = records_to_join(own_code, out)
    write_manifest(out, _joint(manifests))
    joint_records = CodeRecords(out)
    for record in records:
        joint_records.add(record)
    for source in sources:
        copy_job_records(source, out)
    for source in sources:
        copy_journals(source, out)
        copy_kept(source, out)
        copy_timings(source, out)
    stored = Inventory(out)
    copied = sum(_copy(experiment, out, stored) for experiment in experiments)
    for experiment in experiments:
        if experiment.failures:
            write_failures(out, experiment.failures)
    damaged = [e.folder.show(f"runs/{name}") for e in experiments for name in e.parts.damaged]
    repeated = sum(len(experiment.runs) for experiment in experiments) - copied
    return Joined(copied, repeated, damaged, {name: n for name, n in earlier.items() if n})


def _joint(manifests: list[Manifest]) -> Manifest:
    names = distinct([name for manifest in manifests for name in manifest.name.split(" + ")])
    return replace(
        manifests[0],
        name=" + ".join(names),
        grids=distinct([grid for manifest in manifests for grid in manifest.grids]),
        earlier_versions=distinct([v for manifest in manifests for v in manifest.earlier_versions]),
        published=distinct([figure for manifest in manifests for figure in manifest.published]),
    )


def _copy(experiment: Experiment, out: ResultFolder, stored: Inventory) -> int:
    copied = 0
    waiting: list[Any] = []
    for _, table in experiment.labelled(SCHEMA.names):
        new = table.filter(stored.admit(table))
        copied += len(new)
        waiting += new.to_batches() if len(new) else []
        if sum(batch.nbytes for batch in waiting) > PART_BYTES:
            commit(out, encode(waiting))
            waiting = []
    if waiting:
        commit(out, encode(waiting))
    return copied
