"""One search box. Each list's own filter does the finding, so the box and the list always agree."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.request import Request as Call
from rest_framework.response import Response
from rest_framework.views import APIView

from certificates.desk_views import Queue
from certificates.views import CertificateList
from registry.assets import words
from registry.assets.views import AssetList
from registry.billing.models import Invoice
from registry.billing.views.invoices import InvoiceList
from registry.disputes.views import DisputeList
from registry.documents import punctuated
from registry.kit.http import user_of
from registry.kit.lists import ListScreen
from registry.kit.pages import COUNTED, tally
from registry.liens.views import LienList
from registry.participants.models import Portfolio
from registry.requests.views.lists import RequestList
from tabular.cells import fold

HITS_SHOWN = 6


class Source(NamedTuple):
    key: str
    label: Any
    screen: type[ListScreen]
    #: Its list's name in the URLs.
    route: str
    about: Callable[[Any], str]


class Hit(NamedTuple):
    id: object
    title: str
    about: str
    status: str
    path: str


class Section(NamedTuple):
    key: str
    label: Any
    total: int
    hits: list[Hit]
    path: str


SOURCES = (
    Source(
        "assets",
        _("Assets"),
        AssetList,
        "assets:list",
        lambda each: f"{punctuated(each.holder_document)} · {words.sentence(each.registration)}",
    ),
    Source(
        "liens", _("Liens"), LienList, "liens:list", lambda each: f"{each.asset.name} · {each.creditor}".rstrip(" ·")
    ),
    Source(
        "certificates",
        _("Certificates"),
        CertificateList,
        "certificates:list",
        lambda each: f"{each.statement['asset']} · {each.statement['applicant']}",
    ),
    Source("applications", _("Certificate desk"), Queue, "desk:queue", lambda each: each.email),
    Source("disputes", _("Disputes"), DisputeList, "disputes:list", lambda each: each.get_grounds_display()),
    Source("invoices", _("Invoices"), InvoiceList, "billing:list", lambda each: str(each.agent)),
    Source("requests", _("Requests"), RequestList, "requests:list", lambda each: each.sentence),
)


def find(request: HttpRequest, query: str, count: Callable[[QuerySet[Any]], int]) -> list[Section]:
    """Only the sections that have something."""
    # Punctuation alone would match everything.
    sections = [*_records(request, query, count), _portfolios(request, query)] if fold(query) else []
    return [each for each in sections if each.total]


def _records(request: HttpRequest, query: str, count: Callable[[QuerySet[Any]], int]) -> Iterator[Section]:
    for source in SOURCES:
        screen, detail = source.screen(), f"{source.route.partition(':')[0]}:detail"
        filters = screen.filters({"q": query}, screen.rows_for(user_of(request)), request=request)
        rows = filters.qs.order_by(*screen.ordering) if filters.is_valid() else filters.queryset.none()
        hits = [
            Hit(each.pk, str(each), source.about(each), _status(each), reverse(detail, args=[each.pk]))
            for each in rows[:HITS_SHOWN]
        ]
        total = len(hits) if len(hits) < HITS_SHOWN else count(rows)
        yield Section(source.key, source.label, total, hits, reverse(source.route, query={"q": query}))


def _status(record: Any) -> str:
    if isinstance(record, Invoice):
        return str(record.standing.label)
    return str(record.get_status_display()) if hasattr(record, "status") else ""


def _portfolios(request: HttpRequest, query: str) -> Section:
    """By their own or their agent's name, or its CNPJ. They are few enough to go through."""
    found = [
        Hit(
            each.pk,
            each.name,
            f"{each.agent} · {punctuated(each.agent.document)}",
            "",
            reverse("portfolios:detail", args=[each.pk]),
        )
        for each in Portfolio.objects.visible_to(user_of(request)).select_related("agent")
        if all(fold(word) in fold(f"{each} {each.agent.document}") for word in query.split())
    ]
    return Section("portfolios", _("Portfolios"), len(found), found[:HITS_SHOWN], reverse("portfolios:list"))


def search(request: HttpRequest) -> HttpResponse:
    query = request.GET.get("q", "").strip()
    found = find(request, query, lambda rows: tally(rows, limit=COUNTED)["count"])
    return render(request, "search.html", {"query": query, "found": found, "counted": COUNTED})


class HitSerializer(serializers.Serializer[Any]):
    id = serializers.UUIDField()
    title = serializers.CharField()
    about = serializers.CharField()
    status = serializers.CharField()


class SectionSerializer(serializers.Serializer[Any]):
    key = serializers.CharField(help_text="The route that lists them all, with the same `q`.")
    total = serializers.IntegerField()
    hits = HitSerializer(many=True)


class FoundSerializer(serializers.Serializer[Any]):
    results = SectionSerializer(many=True)
    next = serializers.URLField(allow_null=True)


class Search(APIView):
    @extend_schema(parameters=[OpenApiParameter("q")], responses=FoundSerializer)
    def get(self, request: Call) -> Response:
        """Find an identifier, CPF, CNPJ, name, contract, case or certificate number."""
        found = find(request, request.GET.get("q", ""), QuerySet.count)
        return Response(FoundSerializer({"results": found, "next": None}).data)
