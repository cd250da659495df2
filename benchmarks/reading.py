"""Time to read a long table of counts, beside pandas.read_csv on the same bytes.

python -m benchmarks.reading [MILLIONS OF ROWS ...]
"""

import io
import os
import sys
import time

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv

from data.counts import read_counts

YEARS, AGES = 10, 100


def table(rows: int) -> tuple[bytes, int]:
    """Areas by year, sex and age, with their total as one more area. Also the people of the last year."""
    random = np.random.default_rng(1)
    areas = rows // (YEARS * 2 * AGES)
    people = random.poisson(
        random.lognormal(5, 1.2, (areas, 1, 1, 1)) * random.uniform(0.6, 1.4, (areas, 1, 1, AGES)),
        (areas, YEARS, 2, AGES),
    )
    people[0] = people[1:].sum(axis=0)
    names = ["Whole country", *(f"{number:05} Place {number}" for number in range(1, areas))]
    labels = {"area": names, "year": range(2011, 2011 + YEARS), "sex": ["Females", "Males"], "age": range(AGES)}
    frame = pd.MultiIndex.from_product(list(labels.values()), names=list(labels)).to_frame(index=False)
    written = io.BytesIO()
    columns = pa.Table.from_pandas(frame.assign(count=people.ravel()), preserve_index=False)
    csv.write_csv(columns, written, csv.WriteOptions(quoting_style="none"))
    return written.getvalue(), int(people[0, -1].sum())


def measure(millions: float) -> None:
    """In processor time, and once, as a command would."""
    content, people = table(int(millions * 1e6))
    times = [time.process_time()]
    pd.read_csv(io.BytesIO(content))
    times.append(time.process_time())
    counts = read_counts({"people.csv": content})
    peer, own = np.diff([*times, time.process_time()])
    if counts.people()[2010 + YEARS] != people:
        raise SystemExit("The table was misread.")
    print(f"{millions:g} M rows: {own:.2f} s; pandas {peer:.2f} s; {own / peer:.1f} times; goal {3 * peer + 1:.2f} s")


if __name__ == "__main__":
    os.environ.setdefault("COHORTIA_MAX_UPLOAD_MB", "1000")
    for size in sys.argv[1:] or ["1", "10"]:
        measure(float(size))
