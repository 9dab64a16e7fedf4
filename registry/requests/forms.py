from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext_lazy as _

from phrases import Invalid
from pricing import Kind, Methodology
from registry.assets import layout
from registry.assets.registration import Registration
from registry.documents import punctuated
from registry.kit.forms import RegisteringForm, add_problem
from registry.kit.layouts import LayoutForm
from registry.kit.terms import TermsForm
from tabular.cells import fold, typed


def _is_credit(typed_in: Mapping[str, Any]) -> bool:
    return isinstance(kind := layout.kind_in(typed_in), Kind) and kind.is_credit


class RegistrationForm(TermsForm, RegisteringForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["portfolio"].widget.attrs["hx-post"] = ""
        self.fields["issuer_document"].widget.attrs["list"] = "issuers"

    def prepare(self) -> None:
        chosen = [each for each in self.portfolios if str(each.pk) == self.typed.get("portfolio")] or self.portfolios
        if len(methodologies := {each.methodology for each in chosen}) == 1:
            self.methodology = Methodology(methodologies.pop())
        self.issuers = {(each.agent.document, each.agent.name) for each in self.portfolios}
        if not self.is_bound and len(banks := {each.agent.document for each in chosen}) == 1:
            self._fill_in(punctuated(banks.pop()))

    def _fill_in(self, bank: str) -> None:
        """The agent is the issuer of most kinds, and the holder of a credit note."""
        is_credit = _is_credit(self.typed)
        own, other = ("holder_document", "issuer_document") if is_credit else ("issuer_document", "holder_document")
        has_turned = "drawn_kind" in self.typed and is_credit != _is_credit({"kind": self.typed["drawn_kind"]})
        client = self.typed.get(own, "")
        if has_turned and client and fold(self.typed.get(other, "")) == fold(bank):
            # The client who was typed as the holder of a deposit is the borrower of a credit note, and the reverse.
            nature = layout.Nature.of(fold(bank if is_credit else client))
            self.typed |= {own: bank, other: client, "holder_nature": nature}
        if self.typed.get(own):
            return
        self.typed[own] = bank
        if self.typed.get(other) == bank:
            self.typed |= {other: "", "holder_nature": ""}
        if own == "holder_document":
            self.typed["holder_nature"] = layout.Nature.COMPANY

    def clean(self) -> dict[str, Any]:
        # The service will not be called, but the user should still hear of every fault at once.
        if "portfolio" in self.errors:
            try:
                Registration.read(self.record, typed(), self.methodology)
            except Invalid as invalid:
                add_problem(self, invalid)
        return super().clean()


class CorrectionForm(TermsForm, LayoutForm):
    unnamed_methodology = _("As it is")

    def __init__(self, *args: Any, methodology: Methodology, **kwargs: Any) -> None:
        self.methodology = methodology
        super().__init__(*args, **kwargs)
