"""A workbook costs what its content costs: ten rows with and without one far cell, and a long sheet beside openpyxl."""

import io
import time
import tracemalloc

import openpyxl

from benchmarks.timing import is_quick
from data.tables import read_table


def workbook(rows, stray=None):
    book = openpyxl.Workbook()
    book.active.append(["area", "sex", "age", "count"])
    for row in range(rows):
        book.active.append([f"Area {row // 200}", "FM"[row % 2], row // 2 % 100, row * 7919 % 5000])
    if stray:
        book.active[stray] = "x"
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def processor_seconds(work, content, repeats):
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work(content)
        times.append(time.process_time() - start)
    return min(times)


def peak_megabytes(content):
    tracemalloc.start()
    read_table(content)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def with_openpyxl(content):
    return list(openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True).active.values)


def main():
    rows = 2000 if is_quick(__doc__) else 50_000
    plain = workbook(10)
    seconds, megabytes = processor_seconds(read_table, plain, 20), peak_megabytes(plain)
    print(f"Ten rows: {seconds * 1000:.1f} ms, {megabytes:.2f} MB")
    for stray in ("A1000000", "XFD1048576"):
        content = workbook(10, stray)
        time_ratio, memory_ratio = (
            processor_seconds(read_table, content, 20) / seconds,
            peak_megabytes(content) / megabytes,
        )
        print(f"With a stray cell at {stray}: {time_ratio:.2f} times the time, {memory_ratio:.2f} times the memory")
    content = workbook(rows)
    ours, theirs = (processor_seconds(work, content, 2) for work in (read_table, with_openpyxl))
    print(f"{rows:,} rows: {ours:.2f} s, {ours / theirs:.2f} times what openpyxl takes to list the values")


if __name__ == "__main__":
    main()
