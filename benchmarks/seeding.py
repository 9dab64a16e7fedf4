"""Fills a registry with the book, as if each asset had been requested, assessed and authorized on a day of its own.

One asset goes through the services, and the others are written after its pattern by COPY and SQL. Their journal
entries are all there, but have no copy of the record and no seal, so `lastro verify` would refuse them.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import datetime, time, timedelta
from itertools import islice

from django.db import connection, transaction
from django.db.models import Model
from django.utils import timezone

from benchmarks import book
from lastro.demo.cast import made_up_cnpj
from lastro.demo.series import simulated_market
from phrases.formats import SAO_PAULO
from reconciliation import months
from registry.assessments.models import Assessment
from registry.assets.models import Asset
from registry.dashboard import counters
from registry.hours.models import Circular
from registry.journal import bulk
from registry.journal import services as journal
from registry.journal.facts import as_json
from registry.journal.models import Entry
from registry.journal.services import Event
from registry.liens.models import Action as LienAction
from registry.liens.models import Lien
from registry.market.services import load_series
from registry.notifications.models import Backlog
from registry.participants.models import Function, Participant, Portfolio, Role, User
from registry.participants.services import directory, portfolios
from registry.requests.models import Request
from registry.requests.services import deadlines, decisions
from registry.requests.services.submission import Origin, submit

#: One asset in this many is pledged.
PLEDGED = 100

_CHUNK = 10_000


def fill(count: int) -> None:
    portfolio = _found()
    provider, agent = User.objects.get(username="provider"), User.objects.get(username="agent")
    (first,) = book.registrations(1, seed=9)
    submit(by=provider, portfolio=portfolio, rows={0: first}, origin=Origin(Request.Channel.API))
    decisions.authorize(by=agent, request_ids=[Request.objects.get().pk])
    with transaction.atomic(), _without_upkeep(Asset, Assessment, Request, Entry):
        _execute("CREATE TEMPORARY TABLE seeded (asset uuid, data jsonb)")
        _write_assets(portfolio, count)
        _write_their_history()
    Backlog.objects.all().delete()
    counters.recount()
    _execute("VACUUM (FREEZE, ANALYZE)")


def _found() -> Portfolio:
    """A bank with one portfolio, its provider, and a registry that never closes."""
    admitted = {"status": Participant.Status.ADMITTED, "is_connected": True}
    institutions = {
        Participant.Kind.OPERATOR: made_up_cnpj("REGIST"),
        Participant.Kind.AGENT: book.ISSUER,
        Participant.Kind.PROVIDER: made_up_cnpj("MODELO"),
    }
    _, bank, provider = (
        journal.create(
            Participant(name=kind.name.title(), kind=kind, document=document, **admitted),
            Event("participant.created", None),
        )
        for kind, document in institutions.items()
    )
    operator = User.objects.create_superuser("operator", name="Operator")
    agent, _ = (
        directory.add(by=operator, record=User(username=role.value, name=role.name.title(), participant=at, role=role))
        for role, at in ((Role.AGENT, bank), (Role.PROVIDER, provider))
    )
    portfolio = portfolios.open_portfolio(by=agent, agent=bank, name="Retail", methodology="b3")
    portfolios.grant_mandate(
        by=agent, portfolio_id=portfolio.pk, provider_document=provider.document, functions=Function.values
    )
    today, always = timezone.localdate(), {"opens": time.min, "closes": time.min}
    deadlines.issue_circular(
        by=operator, subject="Always open", kind=Circular.Kind.EVERY_DAY, first_day=today, **always
    )
    load_series(by=operator, series=simulated_market(today)["DI"], source="benchmark")
    return portfolio


def _write_assets(portfolio: Portfolio, count: int) -> None:
    """In the order of the book, and evenly over the five years that end with last month."""
    span = timedelta(1826)
    start = datetime.combine(months.current(), time.min, SAO_PAULO) - span
    creditor = made_up_cnpj("CREDOR")
    registrations = enumerate(book.registrations(count))
    while chunk := list(islice(registrations, _CHUNK)):
        assets = [
            Asset(portfolio_id=portfolio.pk, registered_at=start + span / count * number, revision=1, **columns)
            for number, each in chunk
            for columns in [Asset.columns_of(each)]
        ]
        bulk.insert(assets)
        rows = ((asset.pk, as_json(each.to_json())) for asset, (_, each) in zip(assets, chunk, strict=True))
        bulk.copy("seeded", ("asset", "data"), rows)
        pledge = {"kind": "pledge", "amount": 50, "creditor_document": creditor}
        liens = [
            Lien(asset=each, number=1, priority=1, constituted_at=each.registered_at, **Lien.columns_of(terms))
            for each in assets[::PLEDGED]
            for terms in [pledge | {"contract": f"K-{each.reference}"}]
        ]
        journal.create_all(liens, Event(LienAction.CONSTITUTED, None, effective_at=liens[0].constituted_at))


def _write_their_history() -> None:
    made = "a.registered_at - interval '1 hour'"
    ids = {"request": "md5('r' || a.id)::uuid", "assessment": "md5('a' || a.id)::uuid", "asset": "a.id"}
    shared = {"data": "s.data", "identifier": "a.identifier", "search_text": "a.search_text"}
    keys = {"identity": "a.identity", "likeness": "hashtextextended(a.identity, 0)", "data": "NULL"}
    _imitate(Assessment, shared | keys | {"id": ids["assessment"], "assessed_at": made})
    own = {"amount": "a.issue_value", "created_at": made, "decided_at": "a.registered_at"}
    links = {"id": ids["request"], "asset_id": "a.id", "assessment_id": ids["assessment"]}
    _imitate(Request, shared | own | links | {"deadline": f"{made} + interval '2 days'"})
    for action in ("assessment.run", "request.made", "asset.registered", "request.authorized"):
        at = made if action in ("assessment.run", "request.made") else "a.registered_at"
        entry = {"subject_id": ids[action.partition(".")[0]], "written_at": at, "effective_at": at}
        _imitate(Entry, entry | {"before": "'{}'", "after": "'{}'"}, f"action = '{action}'")


def _imitate(model: type[Model], own: Mapping[str, str], which: str = "true") -> None:
    """A row for each seeded asset `a`: the table's first such row, but for these columns."""
    names = [each.attname for each in model._meta.concrete_fields if not each.primary_key or "id" in own]
    table, values = model._meta.db_table, (own.get(name, f'pattern."{name}"') for name in names)
    _execute(
        f"INSERT INTO {table} ({', '.join(map(connection.ops.quote_name, names))}) SELECT {', '.join(values)} "
        f"FROM (SELECT * FROM {table} WHERE {which} LIMIT 1) pattern, seeded s JOIN assets_asset a ON a.id = s.asset"
    )


@contextmanager
def _without_upkeep(*models: type[Model]) -> Iterator[None]:
    """No triggers, and the indexes built once at the end."""
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT indexrelid::regclass::text, pg_get_indexdef(indexrelid) FROM pg_index "
            "WHERE indrelid = ANY(%s::regclass[]) AND NOT indisunique",
            [[each._meta.db_table for each in models]],
        )
        indexes = dict(cursor.fetchall())
    _execute("SET LOCAL session_replication_role = replica; SET LOCAL maintenance_work_mem = '512MB'")
    _execute(f"DROP INDEX {', '.join(indexes)}")
    yield
    _execute("; ".join(indexes.values()))


def _execute(statement: str) -> None:
    with connection.cursor() as cursor:
        cursor.execute(statement)
