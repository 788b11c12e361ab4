"""Writes the files in this folder. They are from pyarrow 25, pandas 3.0, Polars 1.44, fastparquet 2025.12 and DuckDB 1.5."""
import datetime, decimal
import duckdb, numpy, pandas, polars, pyarrow as pa, pyarrow.parquet as pq

pandas.options.future.infer_string = False

pq.write_table(pa.table({
    "half": pa.array(numpy.array([-1.5], numpy.float16)),
    "old": pa.array([datetime.datetime(1500, 3, 1, 1, 2, 3)], pa.timestamp("us")),
    "map": pa.array([[("k", 1)]], pa.map_(pa.string(), pa.int8())),
    "waits": pa.array([{"n": 5, "s": 90, "ms": [-1, None]}], pa.struct({"n": pa.int64(), "s": pa.duration("s"), "ms": pa.list_(pa.duration("ms"))})),
    "ns": pa.array([1], pa.duration("ns")),
}), "pyarrow.parquet", use_deprecated_int96_timestamps=True)

pq.write_table(pa.table({"hash": pa.array([2**64 - 1], pa.uint64()), "sum": [decimal.Decimal("12345678901234567890.10")]}), "large.parquet")

frame = pandas.DataFrame({"name": ["Ann", None], "wait": pandas.to_timedelta(["25h", "-1s"])}, index=pandas.RangeIndex(7, 2, -3, name="id"))
frame.to_parquet("pandas.parquet")
frame.to_parquet("fastparquet.parquet", engine="fastparquet")
pandas.DataFrame({"at": pandas.to_datetime(["2020-01-02"]).as_unit("ns")}).to_parquet("int96.parquet", engine="fastparquet", times="int96")
pandas.DataFrame({"month": pandas.period_range("2020-01", periods=1, freq="M")}).to_parquet("period.parquet")

polars.DataFrame({"wait": [datetime.timedelta(seconds=5)]}).write_parquet("polars.parquet")

duckdb.sql("""COPY (SELECT [0, 2147483647, -2147483648, 2147483646, -5]::INT[] AS n) TO 'duckdb.parquet' (PARQUET_VERSION v2, DICTIONARY_SIZE_LIMIT 1)""")
duckdb.sql("COPY (SELECT {'a': 1}::VARIANT AS v) TO 'variant.parquet'")
