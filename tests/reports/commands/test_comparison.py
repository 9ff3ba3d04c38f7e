import pytest

from planner.advice.compare import compare
from planner.readers.load import build
from planner.reports.commands.compare import comparison_table
from planner.run import Run


def two_classes_each(subsystems):
    """Each subsystem has a class that wins, and one that is dearer by its number."""
    hardware = {}
    for number in range(1, subsystems + 1):
        hardware[f"cheap{number}"] = {"cost": 10, "availability": 0.99}
        hardware[f"dear{number}"] = {"cost": 10 + number, "availability": 0.99}
    tiers = [{"name": f"s{n}", "hardware": [f"cheap{n}", f"dear{n}"], "count": 2} for n in range(1, subsystems + 1)]
    return build({"goal": {"target": 0.99}, "hardware": hardware, "subsystems": tiers})


@pytest.mark.parametrize(("most", "winners", "losers"), [(4, 2, 2), (9, 4, 5), (10, 5, 5), (25, 5, 5)])
def test_many_winners_leave_room_for_the_nearest_losers(most, winners, losers):
    table = comparison_table(compare(two_classes_each(5), Run()), most)
    free, *names = (table.rows[row][0] for row in table.shown)
    assert free == "Free choice"
    assert [name[:5] for name in names[:winners]] == ["cheap"] * winners
    assert names[winners:] == [f"dear{number}" for number in range(1, losers + 1)]
