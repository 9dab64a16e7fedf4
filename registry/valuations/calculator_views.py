"""Values terms of any kind without registering them. Nothing is stored: each page carries its terms along."""

import json
from typing import Any
from uuid import UUID

from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.views.decorators.http import require_POST

from phrases import Invalid
from pricing import Methodology, Terms, derivatives
from pricing.derivatives import Contract
from pricing.layout import TERMS_FIELDS, write_further
from registry.assets.models import Asset
from registry.assets.packing import PACKED, packed_in
from registry.assets.registration import as_json, read_any_terms
from registry.errors import NotFound
from registry.kit.forms import add_problem
from registry.kit.http import user_of
from registry.kit.terms import Redrawn, as_answers
from registry.valuations.forms import CalculatorForm
from registry.valuations.instruments import unregistered
from registry.valuations.questions import Question
from registry.valuations.views import panel, working_page
from tabular.cells import STRICT, typed


class Calculator(Redrawn):
    template_name = "valuations/calculator.html"
    form_class = CalculatorForm

    def get_initial(self) -> dict[str, Any]:
        """From a registered asset, to ask what other terms would give."""
        if "asset" not in self.request.GET:
            return {"methodology": Methodology.B3}
        try:
            asset = Asset.objects.get_for(user_of(self.request), UUID(self.request.GET["asset"]))
        except ValueError:
            raise NotFound from None
        return as_answers(_written(asset.terms))

    def form_valid(self, form: CalculatorForm) -> HttpResponse:
        try:
            terms = read_any_terms(form.cleaned_data, typed(), form.methodology)
        except Invalid as invalid:
            add_problem(form, invalid)
            return self.form_invalid(form)
        return _answer(self.request, terms, form)


@require_POST
def value(request: HttpRequest) -> HttpResponse:
    """The same terms, on another date or under another projection."""
    terms = _carried(request)
    return _answer(request, terms, CalculatorForm(initial=as_answers(_written(terms))))


@require_POST
def working(request: HttpRequest) -> HttpResponseBase:
    terms = _carried(request)
    question = Question(user_of(request), unregistered(terms))
    return working_page(request, question, request.POST, terms=json.dumps(_written(terms)))


def _answer(request: HttpRequest, terms: Terms | Contract, form: CalculatorForm) -> HttpResponse:
    context = panel(Question(user_of(request), unregistered(terms)), request.POST)
    return render(request, Calculator.template_name, context | {"form": form, "terms": json.dumps(_written(terms))})


def _carried(request: HttpRequest) -> Terms | Contract:
    return read_any_terms(packed_in({PACKED.name: request.POST.get("terms")}), STRICT, Methodology.B3)


def _written(terms: Terms | Contract) -> dict[str, Any]:
    if isinstance(terms, Contract):
        return derivatives.to_json(terms)
    own = {each.name: as_json(getattr(terms, each.name)) for each in TERMS_FIELDS}
    return own | write_further(terms) | ({"maturity_date": None} if terms.is_perpetual else {})
