"""The demo's billing: example tariffs, invoices paid in time, one left unpaid, and one that is still open."""

from datetime import date, timedelta
from typing import Any

from django.core.files.base import ContentFile
from django.utils import timezone

from lastro.demo.stage import Stage
from reconciliation.months import shift
from registry.billing.lines import Service
from registry.billing.models import Invoice, Tariff
from registry.billing.services import arrears, invoices, issuing, tariffs
from tabular.cells import STRICT

_PRICES = dict(zip(Service.values, ("4.50", "12.00", "6.00", "2.50", "18.00", "25.00", "40.00", "0.75"), strict=True))
_NFSE = '<?xml version="1.0" encoding="UTF-8"?>\n<Exemplo fatura="{}">Documento fictício, sem valor fiscal.</Exemplo>\n'


def on_day(stage: Stage, day: date) -> None:
    """At the end of each played day."""
    if not Tariff.objects.exists():
        _publish(stage, shift(day, 0), _PRICES)
        # In mid-month, so that an invoice shows one service at two prices.
        _publish(stage, shift(stage.this_month, -1).replace(day=16), _PRICES | {"registration": "3.90"})
    if day.day <= 10:
        _bill(stage)
    unpaid = list(Invoice.objects.unpaid().order_by("month"))
    of_bank = [each for each in unpaid if each.agent_id == stage.agent.participant_id]
    left = next((each for each in unpaid if each not in of_bank and each.month >= shift(stage.this_month, -3)), None)
    for invoice in unpaid:
        is_banks_last = invoice in of_bank and invoice.month >= shift(stage.this_month, -1)
        if invoice == left:
            arrears.chase(invoice.pk)
        elif day >= invoice.due_on - timedelta(7) and not is_banks_last:
            details = {"paid_on": min(day, invoice.due_on), "receipt": f"TED fictícia {invoice.number[-3:]}"}
            invoices.record_payment(by=stage.operator, invoice_id=invoice.pk, details=details, notation=STRICT)


def today(stage: Stage) -> None:
    """The bank has an invoice that is open and not yet due, whatever the day of the month."""
    _bill(stage)
    latest = Invoice.objects.filter(agent=stage.agent.participant).latest("month")
    if latest.due_on >= timezone.localdate():
        return
    step: dict[str, Any] = {"by": stage.operator, "invoice_id": latest.pk}
    if latest.paid_on:
        invoices.reverse_payment(**step, reason="Pagamento lançado por engano.")
    invoices.cancel(**step, reason="Novo vencimento, a pedido do agente.")
    issuing.issue_again(**step)
    _bill(stage)


def _publish(stage: Stage, starts_on: date, prices: dict[str, str]) -> None:
    tariffs.publish(by=stage.operator, details={"starts_on": starts_on, **prices}, notation=STRICT, is_example=True)


def _bill(stage: Stage) -> None:
    issuing.bill_ended_months()
    for invoice in Invoice.objects.without_tax_invoice():
        number = f"EXEMPLO-{invoice.number[-4:]}-{invoice.number[1:5]}"
        file = ContentFile(_NFSE.format(invoice.number).encode(), f"nfse-{number.lower()}.xml")
        invoices.record_tax_invoice(by=stage.operator, invoice_id=invoice.pk, number=number, file=file)
