"""The pages that ask for an update, one for each reason."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

from django import forms
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from phrases import Invalid, Phrase
from pricing import Methodology
from registry.assets.layout import RedemptionYield
from registry.assets.models import Asset
from registry.kit.layouts import LayoutForm
from registry.kit.terms import Redrawn, as_answers
from registry.participants.models import Portfolio
from registry.requests.commands import UPDATES, Type
from registry.requests.commands.assignment import Assignment
from registry.requests.commands.termination import termination_fields
from registry.requests.commands.updates import AGREED_YIELD, NOTE, QUANTITY, Reason
from registry.requests.forms import CorrectionForm
from registry.requests.views.asking import Ask
from tabular.fields import Field


class Update(Ask):
    kind = Type.UPDATE
    reason: ClassVar[Reason]

    def layout(self) -> Sequence[Field]:
        return UPDATES[self.reason].FIELDS

    def present(self) -> Mapping[str, object]:
        return {"date": timezone.localdate()}

    def data_for(self, subject: Asset, typed: Mapping[str, Any]) -> dict[str, Any]:
        return {**typed, "reason": self.reason}


class Correct(Update, Redrawn):
    template_name = "requests/correct.html"
    form_class = CorrectionForm
    reason = Reason.CORRECTION
    heading = _("Correct the terms")
    effect = _("For a mistake in the registration. The earlier terms stay in the asset’s history.")
    needed = ("note",)

    def layout(self) -> Sequence[Field]:
        return [NOTE]

    def get_form_kwargs(self) -> dict[str, Any]:
        asset: Asset = self.only
        stored = asset.registration.to_json() | dict(self.prefill)
        answers = as_answers(stored) | {"revision": str(asset.revision)}
        initial = self.request.POST.dict() if self.is_redrawing else answers
        return super().get_form_kwargs() | {"initial": initial, "methodology": Methodology(asset.methodology)}

    def typed_so_far(self) -> dict[str, Any]:
        form: Any = self.get_form()
        return {**form.record, "note": self.request.POST.get("note", "")}

    def data_for(self, subject: Asset, typed: Mapping[str, Any]) -> dict[str, Any]:
        """What the form no longer asks for is cleared."""
        return dict.fromkeys(subject.registration.to_json()) | super().data_for(subject, typed)


class ChangeHolder(Update):
    reason = Reason.HOLDER_CHANGE
    heading = _("Change the holder")
    effect = _("For a change that is no sale. A CDB or RDB changes holder only on these grounds, or by enforcement.")
    needed = ("note",)
    hints = {"note": _("The probate, the case or the mistake.")}


class Redeem(Update):
    reason = Reason.EARLY_REDEMPTION
    heading = _("Report an early redemption")
    effect = _("What is redeemed leaves the record. Only the free part can be. This cannot be undone.")
    hints = {
        "amount": _("It opens with all that is free. Type less to redeem a part."),
        "percentage": _("If you give only the rate, this stays as contracted."),
        "gross_amount": _("In place of a yield."),
    }

    def layout(self) -> Sequence[Field]:
        asset: Asset = self.only
        fields = [each for each in super().layout() if each != QUANTITY]
        if asset.early_redemption_yield != RedemptionYield.AGREED:
            return [each for each in fields if each not in AGREED_YIELD]
        return [each for each in fields if each.name != "percentage" or asset.registration.debt.is_floating]

    def present(self) -> Mapping[str, object]:
        return {"amount": self.only.free or None, **super().present()}


class Terminate(Update):
    reason = Reason.EARLY_TERMINATION
    heading = _("Report an early termination")
    effect = _("What is terminated is settled, and leaves the contract. This cannot be undone.")

    def layout(self) -> Sequence[Field]:
        asset: Asset = self.only
        return [*termination_fields(asset.registration.contract.kind), NOTE]

    def present(self) -> Mapping[str, object]:
        return {"amount": self.only.registration.contract.remaining(timezone.localdate()), **super().present()}

    def get_form_kwargs(self) -> dict[str, Any]:
        hints = {each.name: getattr(each, "help", "") or "" for each in self.layout()}
        hints["amount"] = _("It opens with all that remains. Type less to terminate a part.")
        return super().get_form_kwargs() | {"hints": hints}


class Assign(Ask):
    kind = Type.ASSIGNMENT
    heading = _("Assign outright")
    effect = _("It passes to the new holder for good, without recourse. Only the free part can. This cannot be undone.")

    def layout(self) -> Sequence[Field]:
        return Assignment.FIELDS

    def present(self) -> Mapping[str, object]:
        return {"amount": self.only.free or None}


class Pay(Update):
    reason = Reason.PAYMENT
    heading = _("Report a payment at maturity")
    effect = _("The registration ends. This cannot be undone.")
    takes_several = True


class Cancel(Update):
    reason = Reason.CANCELLATION
    heading = _("Cancel the registration")
    effect = _("For an asset that should not have been registered. This cannot be undone.")
    needed = ("note",)


class Move(Update):
    reason = Reason.MOVE
    heading = _("Move to another portfolio")
    effect = _("Liens go with the asset. Another agent must accept it first, and you then no longer see it.")
    takes_several = True

    def get_form(self, form_class: type[LayoutForm] | None = None) -> LayoutForm:
        form = super().get_form()
        others = Portfolio.objects.visible_to(self.user).exclude(pk=self.only and self.only.portfolio_id)
        choices = [("", _("Choose…")), *((each.pk, str(each)) for each in others.select_related("agent"))]
        form.fields["known"] = forms.CharField(
            label=_("To one of your portfolios"), required=False, widget=forms.Select(choices=choices)
        )
        by_id = form.fields["portfolio"]
        by_id.label, by_id.required = _("Or to the portfolio with this id"), False
        by_id.help_text = _("The receiving agent finds it on the portfolio’s page.")
        form.order_fields(["known"])
        return form

    def data_for(self, subject: Asset, typed: Mapping[str, Any]) -> dict[str, Any]:
        if typed["known"] and typed["portfolio"]:
            raise Invalid({"portfolio": Phrase("Choose a portfolio or give an id, but not both.")})
        return super().data_for(subject, typed) | {"portfolio": typed["known"] or typed["portfolio"]}
