"""Running a query while the rows of the one before it are being used."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import chain, islice

from graphbuilder.graph.database import Row, Scope


def batches_of_each(queries: Sequence[tuple[Scope, str]]) -> Iterator[list[Row]]:
    """The rows of sorted queries, in order.

    Planning one and fetching another each keep only one core busy. A sorted query has done its work
    by its first row, so two never need their working memory at once.
    """
    if len(queries) < 2 or queries[0][0].database.jobs == 1:
        yield from (batch for scope, sql in queries for batch in scope.batches(sql))
        return
    with ThreadPoolExecutor(1) as ahead:
        batches = _started(*queries[0])
        for query in queries[1:]:
            following = ahead.submit(_started, *query)
            yield from batches
            batches = following.result()
        yield from batches


def _started(scope: Scope, sql: str) -> Iterator[list[Row]]:
    batches = scope.batches(sql)
    return chain(list(islice(batches, 1)), batches)
