from django.core.files.base import ContentFile
from django.utils import timezone

from registry.billing import months
from registry.billing.lines import Service
from registry.billing.services import invoices, issuing, tariffs
from tabular.cells import STRICT


def publish(world, starts_on="2026-03-01", is_example=False, **prices):
    details = {"starts_on": starts_on, **dict.fromkeys(Service.values, "1.00"), **prices}
    return tariffs.publish(by=world.operator, details=details, notation=STRICT, is_example=is_example)


def records(world):
    """For the route walk, which stays in one month: that month is billed ahead of its end. The agent has an asset."""
    publish(world, timezone.localdate().replace(day=1))
    invoice = issuing._issue(world.agent.participant, months.current(), by=None)
    file = ContentFile(b"SECRET", "SECRET.xml")
    invoices.record_tax_invoice(by=world.operator, invoice_id=invoice.pk, number="SECRET", file=file)
    # Tariffs are published to every participant, so there is none to keep from a stranger.
    return {"invoices": invoice.pk, "tariffs": "00000000-0000-4000-8000-000000000000"}
