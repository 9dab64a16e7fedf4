"""What each step takes, from a form and from the API alike."""

from dataclasses import dataclass

from django.db import models
from django.utils.translation import gettext_lazy as _

from phrases import Phrase
from registry import inputs
from registry.disputes.models import Grounds, Origin
from registry.documents import A_CPF_OR_CNPJ
from tabular.cells import Cell, Notation
from tabular.fields import Code, Text
from tabular.numbers import Positive


class Outsider(models.TextChoices):
    PARTY = Origin.PARTY.value, Origin.PARTY.label
    REGISTRY = Origin.REGISTRY.value, Origin.REGISTRY.label


class Outcome(models.TextChoices):
    UPHELD = "upheld", _("Uphold it: the claimant is right")
    DISMISSED = "dismissed", _("Dismiss it: the transaction stands")


@dataclass(frozen=True)
class Prose(inputs.Paragraph):
    """An argument, which keeps its line breaks."""

    max_length: int = 8000

    def read(self, cell: Cell, notation: Notation) -> str:
        checked = super().read(cell, notation)
        if not isinstance(cell, str):
            return checked
        return "\n".join(" ".join(line.split()) for line in cell.splitlines() if line.strip())


SUBJECT = (
    inputs.optional("asset", Phrase("Asset"), inputs.Id()),
    inputs.optional("lien", Phrase("Lien"), inputs.Id()),
)
TRANSACTION = inputs.optional("transaction", Phrase("Transaction"), Positive(0, 10**15))
CLAIM = (
    inputs.required("grounds", Phrase("Grounds"), Code(Grounds)),
    inputs.required("statement", Phrase("What is disputed, and what is asked for"), Prose()),
    inputs.optional("their_reference", Phrase("Claimant’s reference"), Text(100)),
)
#: What the operator adds when it logs a dispute.
CLAIMANT = (
    inputs.required("origin", Phrase("On behalf of"), Code(Outsider)),
    inputs.required("claimant", Phrase("Claimant"), Text(200)),
    inputs.optional("claimant_document", Phrase("CPF or CNPJ"), A_CPF_OR_CNPJ),
    inputs.required("contact", Phrase("Contact"), Text(200)),
)
ANSWER = (inputs.required("text", Phrase("Answer"), Prose()),)
MESSAGE = (inputs.required("text", Phrase("Message"), Prose()),)
WITHDRAWAL = (inputs.required("reason", Phrase("Reason"), Prose()),)
DECISION = (inputs.required("outcome", Phrase("Decision"), Code(Outcome)), *WITHDRAWAL)
