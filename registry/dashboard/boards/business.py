from dataclasses import replace
from datetime import date, timedelta

from django.db.models import Case, Count, Exists, OuterRef, Q, Sum, Value, When
from django.utils import timezone

from phrases import Phrase
from pricing.derivatives import ContractKind
from registry.assets import words
from registry.assets.layout import Nature
from registry.assets.models import Asset
from registry.dashboard.figures import Panel, Source, Tally, headline, matching
from registry.dashboard.sources import Viewpoint
from registry.liens.layout import Kind
from registry.liens.models import Lien
from registry.participants.models import Function, Portfolio
from registry.valuations.appraisal import LADDER


def panels(view: Viewpoint) -> list[Panel]:
    today = timezone.localdate()
    new, active = view.assets_registered, view.active_assets
    has_lien = Exists(Lien.objects.active().filter(asset=OuterRef("pk")))
    held = view.assets.where(Q(has_lien, status=Asset.Status.ACTIVE), status=Asset.Status.ACTIVE, liens="encumbered")
    liens = view.liens.where(Q(status=Lien.Status.ACTIVE), status=Lien.Status.ACTIVE)
    # One pass serves every breakdown.
    stock = active.tally("portfolio", "kind", "index", "holder_nature", rung=_rung(today))
    steps, in_force = new.tally_by_step(), _tally_liens(view, liens)
    encumbered = [{"count": each["assets"], "total": each["assets_total"]} for each in in_force]
    portfolios = {
        each.pk: each.name if each.agent_id == view.user.participant_id else str(each)
        for each in Portfolio.objects.visible_to(view.user).select_related("agent")
    }
    unpaid = active.figure("unpaid", Phrase("Matured, not paid"), matching(stock, rung=0), status="unpaid")
    summary = headline(
        "stock",
        Phrase("On record today"),
        active.figure("active", Phrase("Active assets"), stock),
        new.figure("registered", Phrase("Registered in the period"), steps),
        held.figure("encumbered", Phrase("Assets with liens"), encumbered),
        liens.figure("liens", Phrase("Liens in force"), in_force),
        replace(unpaid, is_alarming=True),
    )
    has_derivatives = any(each["kind"] in tuple(ContractKind) for each in stock)
    note = Phrase("Amounts are issue values, without interest.")
    if has_derivatives:
        note = Phrase("Amounts are issue values, without interest. Derivatives are counted, but not their notionals.")
    return [
        replace(summary, note=note),
        new.columns("registered", Phrase("Issue value registered"), steps),
        active.bars("kinds", Phrase("Active assets by kind"), stock, "kind", str),
        active.bars("indexes", Phrase("Active assets by index"), stock, "index", str),
        _ladder(active, stock, today),
        active.bars("portfolios", Phrase("Active assets by portfolio"), stock, "portfolio", portfolios.get),
        active.bars(
            "holders",
            Phrase("Active assets by holder"),
            stock,
            "holder_nature",
            lambda key: words.label(Nature(key)),
            "nature",
        ),
        liens.bars("liens", Phrase("Liens in force by kind"), in_force, "kind", lambda key: Kind(key).label),
    ]


def _tally_liens(view: Viewpoint, liens: Source) -> Tally:
    """Count the liens by kind, and in the same pass their assets, each with the first of its liens."""
    ahead = Lien.objects.active().filter(asset=OuterRef("asset"), priority__lt=OuterRef("priority"))
    first = Q(~Exists(ahead), asset__portfolio__in=Portfolio.objects.open_to(view.user, Function.CONSULT))
    of_assets = {"assets": Count("pk", filter=first), "assets_total": Sum("asset__issue_value", filter=first)}
    return list(liens.rows.order_by().values("kind").annotate(count=Count("*"), total=Sum("amount"), **of_assets))


def _last_days(today: date) -> list[date]:
    """Of each rung but the last, which has no end."""
    return [today + timedelta(days) for days, _ in LADDER if days is not None]


def _rung(today: date) -> Case:
    rungs = [When(maturity_date__lte=last, then=Value(number)) for number, last in enumerate(_last_days(today))]
    return Case(*rungs, default=Value(len(rungs)))


def _ladder(active: Source, stock: Tally, today: date) -> Panel:
    ends, figures = _last_days(today), []
    for number, (_, label) in enumerate(LADDER):
        bounds = {"matures_from": ends[number - 1] + timedelta(1)} if number else {}
        bounds |= {"matures_until": ends[number]} if number < len(ends) else {}
        figures.append(active.figure(number, label, matching(stock, rung=number), **bounds))
    return Panel("maturities", Phrase("Maturity ladder"), "bars", active.unit, figures)
