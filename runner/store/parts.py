"""runs/: Parquet parts. A part's name ends in its checksum, so damage anywhere in it shows."""

import re
import uuid
import zlib
from collections.abc import Iterator, Sequence

import pyarrow as pa
import pyarrow.parquet as pq

from .folder import ResultFolder
from .schema import ADDED, SCHEMA

RUNS, DAMAGED = "runs", "damaged"
CHECKSUM = re.compile(r"part-[0-9a-f]+-([0-9a-f]{8})\.parquet")
REPETITIVE = [
    *("cell_id", "algorithm", "parameters", "function", "scenario", "stop_reason"),
    "trace_evaluations.list.element",
]


def encode(batches: Sequence[pa.RecordBatch]) -> bytes:
    sink = pa.BufferOutputStream()
    table = pa.Table.from_batches(batches, SCHEMA).combine_chunks()
    pq.write_table(table, sink, compression="zstd", use_dictionary=REPETITIVE)
    return sink.getvalue().to_pybytes()


def commit(folder: ResultFolder, part: bytes) -> str:
    """Store a part for good, and give its name."""
    name = f"{RUNS}/part-{uuid.uuid4().hex[:16]}-{zlib.crc32(part):08x}.parquet"
    folder.write(name, part)
    return name


class Parts:
    """The parts that a folder holds at one moment. Reading them finds the damaged ones."""

    def __init__(self, folder: ResultFolder) -> None:
        self._folder = folder
        self.names = [name for name in folder.names(RUNS) if name.endswith(".parquet")]
        self.damaged: list[str] = []

    def read(
        self, columns: Sequence[str], names: Sequence[str] | None = None
    ) -> Iterator[tuple[str, pa.Table]]:
        for name in self.names if names is None else names:
            content = self._folder.read(f"{RUNS}/{name}")
            if content is None or name in self.damaged:
                continue
            if (table := _decode(name, content, columns)) is not None:
                yield name, table
            elif name.startswith("part-"):  # any other is the user's, and stays where it is
                self.damaged.append(name)

    def set_damaged_aside(self) -> None:
        for name in self.damaged:
            self._folder.move(f"{RUNS}/{name}", f"{DAMAGED}/{name}.damaged")


def _decode(name: str, content: bytes, columns: Sequence[str]) -> pa.Table | None:
    checksum = CHECKSUM.fullmatch(name)
    if checksum and int(checksum[1], 16) != zlib.crc32(content):
        return None
    try:
        part = pq.ParquetFile(pa.BufferReader(content))
        lacking = set(SCHEMA.names) - set(part.schema_arrow.names)
        if not lacking <= ADDED.keys():
            return None
        table = part.read([name for name in columns if name not in lacking], use_threads=False)
        for name in lacking.intersection(columns):
            filler = pa.scalar(ADDED[name], SCHEMA.field(name).type)
            table = table.append_column(name, pa.repeat(filler, part.metadata.num_rows))
        return table.select(list(columns))
    except (pa.ArrowException, OSError):
        return None
