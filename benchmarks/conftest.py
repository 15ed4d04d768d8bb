import pytest


@pytest.fixture
def measure(benchmark):
    """Time a call under a row and a column of its file's table. `each` divides the time, as for a batch."""

    def timed(row, column, call, *, rounds=5, each=1, iterations=1, warmup=1):
        benchmark.group = row
        benchmark.extra_info.update(row=row, column=column, each=each)
        return benchmark.pedantic(call, rounds=rounds, iterations=iterations, warmup_rounds=warmup)

    return timed
