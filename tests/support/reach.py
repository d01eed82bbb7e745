"""A guard for tests of random examples, some of which leave before the checks that matter."""

import pytest

LEAST = 5


@pytest.fixture
def reached():
    """Call it beside those checks. The test fails unless several examples got there."""
    calls = []
    yield lambda: calls.append(True)
    assert len(calls) >= LEAST, f"only {len(calls)} examples reached the checks"
