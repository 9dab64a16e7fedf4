"""What is recorded of a lien, as forms and the API give it."""

from django.db.models import TextChoices
from django.utils.translation import gettext_lazy as _

from phrases import Phrase
from registry.documents import A_CPF_OR_CNPJ
from registry.inputs import AMOUNT, Paragraph, optional, required
from tabular.dates import Day
from tabular.fields import Code, Text
from tabular.numbers import Positive


class Kind(TextChoices):
    PLEDGE = "pledge", _("Pledge")
    FIDUCIARY_ASSIGNMENT = "fiduciary_assignment", _("Fiduciary assignment")
    COURT_ORDER = "court_order", _("Court order")
    ADMINISTRATIVE_ORDER = "administrative_order", _("Administrative order")


ORDERS = (Kind.COURT_ORDER, Kind.ADMINISTRATIVE_ORDER)

KIND = required("kind", Phrase("Kind"), Code(Kind))
CASE_NUMBER = optional("case_number", Phrase("Case number"), Text(100))
AUTHORITY = optional("authority", Phrase("Court or authority"), Text(200))
RANK = optional("rank", Phrase("Rank"), Positive(0, 10**6))

#: What an amendment can change, besides the rank.
TERMS = (
    optional("amount", Phrase("Amount covered"), AMOUNT),
    optional("creditor_document", Phrase("Creditor’s CPF or CNPJ"), A_CPF_OR_CNPJ),
    optional("creditor_name", Phrase("Creditor’s name"), Text(200)),
    optional("guarantor_document", Phrase("Guarantor’s CPF or CNPJ"), A_CPF_OR_CNPJ),
    optional("guarantor_name", Phrase("Guarantor’s name"), Text(200)),
    optional("contract", Phrase("Contract"), Text(100)),
    optional("obligation", Phrase("Secured obligation"), Paragraph()),
    optional("obligation_amount", Phrase("Amount of the obligation"), Positive(2, AMOUNT.limit, is_money=True)),
    optional("ends_on", Phrase("End of the term"), Day()),
)
FIELDS = {each.name: each for each in (KIND, CASE_NUMBER, AUTHORITY, *TERMS, RANK)}


def needed_by(kind: str) -> tuple[str, ...]:
    return (
        ("amount", "case_number")
        if kind in ORDERS
        else ("amount", "creditor_document", "guarantor_document", "contract")
    )
