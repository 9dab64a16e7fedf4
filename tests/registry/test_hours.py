from datetime import date, time

import pytest

from registry.requests.services.deadlines import issue_circular
from tests.world import refused

TUESDAY = date(2026, 3, 3)


def next_opening(world):
    with refused("registry_closed") as caught:
        world.request()
    return str(caught.value).removeprefix("The registry is closed. It next opens on ").removesuffix(", São Paulo time.")


@pytest.mark.parametrize(
    ("now", "opens"),
    [
        ("2026-03-03 07:59", "2026-03-03 08:00"),
        ("2026-03-03 19:00", "2026-03-04 08:00"),
        ("2026-03-07 12:00", "2026-03-09 08:00"),
        ("2027-01-22 20:00", "2027-01-26 08:00"),
    ],
)
def test_a_refusal_names_the_next_opening(world, clock, now, opens):
    clock(now)
    assert next_opening(world) == opens


def test_a_circular_changes_the_hours_and_a_closure_prevails(world, clock):
    issue_circular(by=world.operator, subject="Works", kind="closure", first_day=date(2026, 3, 4))
    issue_circular(by=world.operator, subject="Late", kind="hours", first_day=TUESDAY, opens=time(10), closes=time(22))
    clock("2026-03-03 21:00")
    assert world.request().is_pending
    clock("2026-03-03 22:00")
    assert next_opening(world) == "2026-03-05 10:00"
    clock("2026-03-07 12:00")
    assert next_opening(world) == "2026-03-09 10:00"


@pytest.mark.parametrize(
    ("notice", "field"),
    [
        ({"kind": "closure", "first_day": date(2026, 3, 1)}, "first_day"),
        ({"kind": "closure", "first_day": TUESDAY, "last_day": date(2027, 3, 3)}, "last_day"),
        ({"kind": "hours", "first_day": TUESDAY}, "opens"),
        ({"kind": "hours", "first_day": TUESDAY, "opens": time(12), "closes": time(9)}, "closes"),
    ],
)
def test_circulars_that_make_no_sense(world, notice, field):
    with refused("invalid", field):
        issue_circular(by=world.operator, subject="Test", **notice)


def test_only_the_operator_issues_circulars(world):
    with refused("wrong_role"):
        issue_circular(by=world.agent, subject="Test", kind="closure", first_day=TUESDAY)
