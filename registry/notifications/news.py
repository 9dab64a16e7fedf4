"""Who hears of a journal entry, and in what words."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from typing import Any, NamedTuple
from uuid import UUID

from django.db.models import Count, F, Min, OuterRef, QuerySet, Subquery
from django.db.models.functions import JSONArray
from django.urls import reverse

from phrases import Phrase
from registry import documents
from registry.assets.models import Action as AssetAction
from registry.assets.models import Asset
from registry.hours.models import Circular
from registry.journal.models import Entry
from registry.liens.models import Action as LienAction
from registry.liens.models import Lien, Order, Petition
from registry.liens.services import petitions
from registry.market.models import Delivery
from registry.participants.models import Function, Mandate, Participant, Portfolio, Proposal
from registry.participants.services import directory, sanctions
from registry.requests.models import Action, Request
from registry.words import for_later


class News(NamedTuple):
    participant_id: UUID
    entry: Entry
    #: Of several with one topic, action and instant, only the first is told.
    topic: str
    phrase: Phrase
    path: str
    #: Where to find them all, if there are several.
    list_path: str
    #: How many entries it stands for.
    entries: int = 1


_OF_REQUESTS: dict[str, Phrase] = {
    Action.MADE: Phrase("A request about %(asset)s awaits your decision."),
    Action.REMINDED: Phrase("A request about %(asset)s will be authorized on %(deadline)s, unless you refuse it."),
    Action.AUTHORIZED: Phrase("A request about %(asset)s was authorized."),
    Action.LAPSED: Phrase("A request about %(asset)s was authorized by lapse of time."),
    Action.FORWARDED: Phrase("A request about %(asset)s now awaits the receiving agent."),
    Action.REFUSED: Phrase("A request about %(asset)s was refused."),
    Action.WITHDRAWN: Phrase("A request about %(asset)s was withdrawn."),
    Action.FAILED: Phrase("A request about %(asset)s could not be carried out."),
}


def news_of(entry_ids: Collection[int]) -> Iterator[News]:
    actions = [action for each in LISTENERS.values() for action in each]
    chosen = Entry.objects.filter(pk__any=entry_ids).order_by("pk")
    yield from _of_requests(chosen.filter(action__in=_OF_REQUESTS))
    entries = list(chosen.filter(action__in=actions))
    for listener, heard in LISTENERS.items():
        if own := [each for each in entries if each.action in heard]:
            yield from listener(own)


def _of_requests(entries: QuerySet[Entry]) -> Iterator[News]:
    """A file makes thousands at one instant. They are counted, and only the first is put into words."""
    immediate = {"status": Request.Status.AUTHORIZED, "decided_at": F("created_at"), "decided_by": F("requested_by")}
    awaited = Request.objects.filter(pk=OuterRef("subject_id")).exclude(**immediate)
    parties = Subquery(awaited.values_list(JSONArray("portfolio_id", "requester_id", "origin_id", "batch")))
    steps = entries.order_by().values_list("action", "effective_at", "participant_id", parties)
    for action, _, actor, about, first, count in steps.annotate(first=Min("pk"), count=Count("*")).order_by("first"):
        if about is None:
            continue
        entry = Entry.objects.get(pk=first)
        request = Request.objects.select_related("portfolio").get(pk=entry.subject_id)
        agent, requester, batch = request.portfolio.agent_id, request.requester_id, request.batch
        hearers, awaits = {agent}, action in (Action.MADE, Action.REMINDED)
        # The sender of a move hears through its own request, not through the acceptance.
        if not awaits and not request.origin_id:
            hearers.add(requester)
        # An agent's own request, if it was not immediate, is news to the colleagues of whoever acted.
        if action != Action.FAILED and requester != agent:
            hearers.discard(actor)
        path = reverse("requests:detail", args=[request.pk])
        every = _step_path("requests:inbox" if awaits else "requests:list", entry, **({"file": batch} if batch else {}))
        for hearer in filter(None, hearers):
            mandate = Mandate.objects.in_force().filter(portfolio=request.portfolio_id, provider=hearer).first()
            may_consult = hearer == agent or (mandate and Function.CONSULT in mandate.functions)
            request.is_withheld = not (may_consult or request.is_registration)
            # A provider whose mandate has ended can no longer open its requests.
            paths = (path, every) if hearer == agent or mandate else ("", "")
            yield News(hearer, entry, f"request {batch or ''}", _of_request(request, action), *paths, count)


def _of_request(request: Request, action: str) -> Phrase:
    about = Phrase("%(asset)s (%(what)s)", asset=request.identifier, what=request.title_for_later)
    phrase = Phrase(_OF_REQUESTS[action].template, asset=about, deadline=request.deadline or "")
    if action == Action.REFUSED:
        phrase = Phrase("%(news)s Reason: “%(reason)s”", news=phrase, reason=request.reason)
    elif action == Action.FAILED and (problem := request.problem):
        cause = next(iter(problem.errors.values()), problem.message)
        phrase = Phrase("%(news)s Reason: “%(reason)s”", news=phrase, reason=cause)
    if request.channel == Request.Channel.FILE:
        return Phrase("File %(file)s: %(news)s", file=request.batch_name, news=phrase)
    return phrase


def _step_path(route: str, entry: Entry, **filters: UUID) -> str:
    """Return the address of a list, narrowed to the records that changed in the same step as this entry's."""
    return reverse(route, query={"step": f"{entry.action}@{entry.effective_at.isoformat()}", **filters})


def _of_orders(entries: list[Entry]) -> Iterator[News]:
    """The agent hears on the same day of an order that it did not record (manual, §4.2.2)."""
    steps = defaultdict(list)
    for entry in entries:
        if order_id := entry.after.get("order_id"):
            steps[order_id, entry.portfolio_id, entry.action, entry.effective_at].append(entry)
    # A block makes thousands at one instant, and only the first is put into words.
    for entry, *others in steps.values():
        agent_id = Portfolio.objects.values_list("agent", flat=True).get(pk=str(entry.portfolio_id))
        if agent_id != entry.participant_id:
            phrase = Phrase(
                "By an order in case %(case)s, on %(asset)s: %(event)s.",
                case=Order.objects.get(pk=entry.after["order_id"]).case_number,
                asset=Asset.objects.get(liens=entry.subject_id).name,
                event=_event(entry),
            )
            yield News(agent_id, entry, "order", phrase, *_lien_paths(entry.subject_id, entry), 1 + len(others))


def _to_creditors(entries: list[Entry]) -> Iterator[News]:
    subjects = [each.subject_id for each in entries]
    touched = {*Lien.objects.filter(pk__any=subjects).values_list("asset", flat=True), *subjects}
    # Most orders name no creditor, and an asset that has only those is news to none.
    with_creditor = Lien.objects.filter(asset__id__any=touched).exclude(creditor_root="", revision=1)
    liens = Lien.objects.filter(asset__in=with_creditor.values("asset")).select_related("asset").in_bulk()
    if not liens:
        return
    participants = defaultdict(list)
    for pk, document in Participant.objects.exclude(kind=Participant.Kind.OPERATOR).values_list("pk", "document"):
        participants[documents.root(document)].append(pk)
    past = defaultdict(list)
    for step in Entry.objects.filter(subject_id__any=liens).order_by("pk"):
        past[liens[step.subject_id].asset_id].append(step)
    for entry in entries:
        own = liens.get(entry.subject_id)
        steps = past[own.asset_id if own else entry.subject_id]
        for root, lien_id in _creditors_at(entry, steps).items():
            lien, is_own = liens[lien_id], lien_id == entry.subject_id
            if root not in participants or (own and not is_own and entry.action == LienAction.DISPLACED):
                continue
            if is_own:
                phrase = Phrase("Your lien on %(asset)s: %(event)s.", asset=lien.asset.name, event=_event(entry))
            elif own:
                phrase = Phrase("Another lien on %(asset)s: %(event)s.", asset=lien.asset.name, event=_event(entry))
            else:
                phrase = Phrase(
                    "%(asset)s, on which you have a lien: %(event)s.", asset=lien.asset.name, event=_event(entry)
                )
            # A creditor that was replaced no longer sees the lien.
            paths = _lien_paths(lien_id, entry) if lien.creditor_root == root else ("", "")
            yield from (News(each, entry, "own" if is_own else "asset", phrase, *paths) for each in participants[root])


def _creditors_at(entry: Entry, steps: list[Entry]) -> dict[str, UUID]:
    """Who had a lien on the asset just then, however late this is read; each with one of its liens.

    An asset's lock keeps its entries, and its liens', in the order of their ids.
    """
    states: dict[UUID, dict[str, str]] = defaultdict(dict)
    for step in steps:
        if step.pk <= entry.pk:
            states[step.subject_id] |= step.after
    creditors = {state["creditor_root"]: pk for pk, state in states.items() if state["status"] == Lien.Status.ACTIVE}
    if entry.subject_id in states:
        for state in (entry.before, states[entry.subject_id]):
            creditors[state.get("creditor_root", "")] = entry.subject_id
    return creditors


def _of_petitions(entries: list[Entry]) -> Iterator[News]:
    for entry in entries:
        lien = Petition.objects.get(pk=entry.subject_id).lien
        if entry.action == petitions.LOGGED:
            hearer = Participant.operator() if lien.held_by_operator else lien.asset.portfolio.agent
            phrase = Phrase("A third party asks for the release of a lien on %(asset)s.", asset=lien.asset.name)
        elif entry.participant_id == (hearer := Participant.operator()).pk:
            continue
        else:
            phrase = Phrase("The agent declined to release a lien on %(asset)s.", asset=lien.asset.name)
        yield News(hearer.pk, entry, str(entry.subject_id), phrase, *_lien_paths(lien.pk, entry))


def _of_mandates(entries: list[Entry]) -> Iterator[News]:
    for entry in entries:
        mandate = Mandate.objects.select_related("portfolio__agent").get(pk=entry.subject_id)
        phrase = Phrase(
            "Your mandate in %(portfolio)s was revoked, and all that you had pending there has failed.",
            portfolio=str(mandate.portfolio),
        )
        yield News(mandate.provider_id, entry, str(mandate.pk), phrase, "", "")


def _of_held_rates(entries: list[Entry]) -> Iterator[News]:
    for entry in entries:
        if entry.after["status"] == Delivery.Status.HELD:
            phrase = Phrase("%(series)s rates are held for your decision.", series=entry.after["series"])
            path = reverse("market:delivery", args=[entry.subject_id])
            yield News(Participant.operator().pk, entry, str(entry.subject_id), phrase, path, path)


def _of_circulars(entries: list[Entry]) -> Iterator[News]:
    hearers = Participant.objects.exclude(kind=Participant.Kind.OPERATOR).values_list("pk", flat=True)
    path = reverse("hours:timetable")
    for entry in entries:
        circular = Circular.objects.get(pk=entry.subject_id)
        about: dict[str, Any] = {"number": circular.number, "subject": circular.subject}
        if entry.action == "circular.revoked":
            phrase = Phrase("Circular %(number)s (%(subject)s) was revoked.", **about)
        elif circular.kind == Circular.Kind.CLOSURE:
            phrase = Phrase(
                "Circular %(number)s (%(subject)s) closes the registry from %(first)s to %(last)s.",
                first=circular.first_day,
                last=circular.last_day or circular.first_day,
                **about,
            )
        else:
            phrase = Phrase(
                "Circular %(number)s (%(subject)s) changes the opening hours from %(first)s.",
                first=circular.first_day,
                **about,
            )
        yield from (News(hearer, entry, str(circular.pk), phrase, path, path) for hearer in hearers)


def _of_sanctions(entries: list[Entry]) -> Iterator[News]:
    home = reverse("home")
    for entry in entries:
        if entry.action == sanctions.PROPOSED:
            proposal = Proposal.objects.get(pk=entry.subject_id)
            grounds = Phrase.from_json(proposal.grounds)
            phrase = Phrase("A sanction against your institution has been proposed. %(grounds)s", grounds=grounds)
            yield News(proposal.participant_id, entry, str(entry.subject_id), phrase, home, home)
            hearer = Participant.operator().pk
            phrase = Phrase("A sanction against %(name)s awaits your decision.", name=proposal.participant.name)
        elif entry.action == directory.SUSPEND.action:
            hearer, phrase = entry.subject_id, Phrase("Your institution is suspended: %(reason)s", reason=entry.reason)
        else:
            hearer, phrase = entry.subject_id, Phrase("Your institution is reinstated: %(reason)s", reason=entry.reason)
        yield News(hearer, entry, str(entry.subject_id), phrase, home, home)


def _event(entry: Entry) -> Phrase:
    return for_later(lambda: (LienAction if entry.action in LienAction else AssetAction)(entry.action).label)


def _lien_paths(lien_id: UUID, entry: Entry) -> tuple[str, str]:
    return reverse("liens:detail", args=[lien_id]), _step_path("liens:list", entry)


#: The actions that each reads. An app above the registry adds its own when it starts.
LISTENERS: dict[Callable[[list[Entry]], Iterator[News]], Collection[str]] = {
    _of_orders: LienAction.values,
    _to_creditors: {*LienAction, *AssetAction} - {AssetAction.REGISTERED},
    _of_held_rates: ("rates.received",),
    _of_mandates: ("mandate.revoked",),
    _of_circulars: ("circular.issued", "circular.revoked"),
    _of_petitions: (petitions.LOGGED, petitions.DECLINED),
    _of_sanctions: (sanctions.PROPOSED, directory.SUSPEND.action, directory.REINSTATE.action),
}
