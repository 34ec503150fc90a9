"""The programs that the benchmarks run beside haulplan."""
