"""Parquet files as grids of text, so that one set of rules reads every format."""

import io
from collections.abc import Iterator

import pyarrow as pa
import pyarrow.parquet as pq

from data.tables.archives import check_unpacked_size
from data.tables.grid import Column, Grid, check_grid_size
from data.tables.problems import refusal
from data.tables.sheet import cell_text


def parquet_grid(content: bytes, name: str) -> Grid:
    try:
        file = pq.ParquetFile(io.BytesIO(content))
        about = file.metadata
        check_grid_size(name, about.num_rows, about.num_columns)
        check_unpacked_size(name, sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups)))
        return Grid(name, list(_parquet_columns(file.read())))
    except (pa.ArrowException, OSError) as error:
        raise refusal(name, "the Parquet file is damaged, or holds nested columns. Export it again.") from error


def _parquet_columns(table: pa.Table) -> Iterator[Column]:
    for header, cells in zip(table.column_names, table.columns, strict=True):
        if header.startswith("__index_level_"):
            continue
        plain = cells.cast(cells.type.value_type) if pa.types.is_dictionary(cells.type) else cells
        encoded = plain.combine_chunks().dictionary_encode(null_encoding="encode")
        distinct = Column.of([header, *map(cell_text, encoded.dictionary.to_pylist())])
        rows = pa.concat_arrays([pa.array([-1], encoded.indices.type), encoded.indices]).to_numpy() + 1
        yield Column(distinct.codes[rows], distinct.texts)
