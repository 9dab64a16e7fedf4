import pytest

from registry.billing.jobs import sweep
from registry.billing.models import Invoice
from tests.billing.records import publish


def summary(lines):
    return [(each.service, each.quantity, str(each.amount)) for each in lines]


@pytest.fixture
def sweep_at(clock):
    def run(moment):
        clock(moment)
        sweep()

    return run


@pytest.fixture
def invoice(world, asset, sweep_at):
    """March's, for one registration at R$ 12.50: issued on 1 April, and due on the 16th."""
    publish(world, registration="12.50")
    sweep_at("2026-04-01 08:00")
    return Invoice.objects.get()
