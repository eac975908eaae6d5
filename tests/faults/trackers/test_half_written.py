"""A file cut exactly between two rows parses well, so only the removal guard can catch it."""

import random

import pytest

from faultcast.errors import TrackerError
from faultcast.testing.replica import Replica
from faultcast_plugins.trackers.file import FileTracker
from tests.support.histories import day

ORDERS = {
    "oldest first": sorted,
    "newest first": lambda numbers: sorted(numbers, reverse=True),
    "unsorted": lambda numbers: sorted(numbers, key=lambda n: random.Random(n).random()),
}


@pytest.fixture
def save(tmp_path):
    path = tmp_path / "bugs.csv"
    replica = Replica(FileTracker, {"path": path})

    def save(numbers):
        path.write_text("id,created\n" + "".join(f"{n},{day(n):%Y-%m-%d}\n" for n in numbers))
        replica.sync()

    save.stored = lambda: sorted(map(int, replica.rows()))
    return save


@pytest.mark.parametrize("order", ORDERS.values(), ids=ORDERS)
def test_a_cut_removes_nothing(save, order):
    save(order(range(100)))
    for size in range(1, 95, 3):
        with pytest.raises(TrackerError, match="Nothing was removed"):
            save(order(range(103))[:size])
        assert save.stored() == list(range(100))
    save(order(range(103)))
    assert save.stored() == list(range(103))


def test_a_cut_is_caught_when_the_order_changed_too(save):
    save(range(100))
    with pytest.raises(TrackerError, match="half-written"):
        save(range(99, 10, -1))


@pytest.mark.parametrize("order", ORDERS.values(), ids=ORDERS)
@pytest.mark.parametrize("deleted", [slice(0, 12), slice(5, 90, 7), slice(-3, None)])
def test_deleted_rows_flow_through(save, order, deleted):
    numbers = order(range(100))
    save(numbers)
    kept = set(range(103)) - set(numbers[deleted])
    save(order(kept))
    assert save.stored() == sorted(kept)
