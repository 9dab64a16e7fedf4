"""What a certificate says, in Portuguese, as plain text that is frozen with it."""

import hashlib
from collections.abc import Iterable, Iterator
from datetime import datetime
from decimal import Decimal
from typing import TypedDict

from django.utils import translation

from phrases import Phrase
from phrases.formats import SAO_PAULO, display, money
from registry import words
from registry.assets.models import Action, Asset
from registry.assets.words import asset_changes, particulars
from registry.documents import CPF_LENGTH, punctuated
from registry.journal.models import Entry
from registry.liens import layout
from registry.liens.history import Step, steps_of
from registry.liens.models import Lien
from registry.participants.models import Participant

#: Of `Statement`. Raise it when a key changes its meaning.
FORMAT_VERSION = 1

Rows = list[tuple[str, str]]


class LienStatement(TypedDict):
    title: str
    standing: str
    is_active: bool
    facts: Rows
    history: Rows


class Heading(TypedDict):
    number: str
    address: str
    applicant: str
    #: The number of the certificate that this one corrects, and why.
    replaces: str
    correction: str
    is_specimen: bool
    signer: str
    has_generated_key: bool


class Statement(Heading):
    format: int
    registry: str
    registry_document: str
    instant: str
    asset: str
    finding: str
    terms: Rows
    parties: Rows
    totals: Rows
    asset_history: Rows
    liens: list[LienStatement]


def state_of(asset: Asset) -> str:
    """Changes with every entry about the asset or its liens."""
    seals = [asset.seal, *asset.liens.order_by("number").values_list("seal", flat=True)]
    return hashlib.sha256("".join(seals).encode()).hexdigest()


def party(name: str, document: str) -> str:
    kind = "CPF" if len(document) == CPF_LENGTH else "CNPJ"
    return ", ".join(filter(None, (name, document and f"{kind} {punctuated(document)}")))


def draw_up(asset: Asset, at: datetime, heading: Heading) -> Statement:
    """The asset is locked."""
    with translation.override("pt-br"):
        return _statement(asset, at, heading)


def _statement(asset: Asset, at: datetime, heading: Heading) -> Statement:
    registry, agent = Participant.operator(), asset.portfolio.agent
    liens = list(asset.liens.in_order())
    steps = steps_of(asset.pk)
    encumbered = sum((each.covered for each in liens), Decimal(0))
    free = asset.issue_value - encumbered if asset.is_active else Decimal(0)
    of_parties = ("holder_document", "holder_nature", "issuer_document")
    return Statement(
        **heading,
        format=FORMAT_VERSION,
        registry=registry.name,
        registry_document=punctuated(registry.document),
        instant=_instant(at),
        asset=str(asset),
        finding=_finding(asset, liens, at),
        terms=[
            ("Situação do registro", _standing(asset)),
            ("Registrado em", _instant(asset.registered_at)),
            *((str(label), display(value)) for label, value in particulars(asset.registration, without=of_parties)),
            *([("Parcela", f"{asset.part}ª, desmembrada por {_split_by(asset)}")] if asset.part > 1 else []),
        ],
        parties=[
            ("Originador (titular)", party("", asset.holder_document)),
            ("Pagador (emissor)", party("", asset.issuer_document)),
            ("Agente de registro", party(agent.name, agent.document)),
        ],
        totals=[("Valor de emissão", money(asset.issue_value)), ("Onerado", money(encumbered)), ("Livre", money(free))],
        asset_history=list(_asset_history(asset)),
        liens=[_lien(each, steps[each.pk]) for each in liens],
    )


def _instant(at: datetime) -> str:
    return f"{at.astimezone(SAO_PAULO):%d/%m/%Y às %H:%M:%S}"


def _split_by(asset: Asset) -> str:
    was_assigned = Entry.objects.filter(subject_id=asset.pk, action=Action.SPLIT_BY_ASSIGNMENT).exists()
    return "cessão definitiva" if was_assigned else "excussão de ônus"


def _standing(asset: Asset) -> str:
    if asset.closed_on:
        return f"{asset.get_status_display()} em {display(asset.closed_on)}"
    return "Ativo; vencido, sem pagamento informado" if asset.has_matured else "Ativo"


def _finding(asset: Asset, liens: list[Lien], at: datetime) -> str:
    active = sum(each.is_active for each in liens)
    standing = {0: "não recaía ônus vigente", 1: "recaía 1 ônus vigente"}.get(active, f"recaíam {active} ônus vigentes")
    ended = len(liens) - active
    past = {0: "", 1: " Consta 1 ônus já extinto."}.get(ended, f" Constam {ended} ônus já extintos.")
    return f"em {_instant(at)}, horário de São Paulo, sobre o ativo {asset}, abaixo descrito, {standing}.{past}"


def _asset_history(asset: Asset) -> Iterator[tuple[str, str]]:
    splits = iter(Entry.objects.filter(subject_id__in=asset.parts.values("pk"), revision=1).order_by("pk"))
    for entry in Entry.objects.filter(subject_id=asset.pk).order_by("revision"):
        parts: list[object] = [Action(entry.action).label, *asset_changes(entry.before, entry.after)]
        if entry.action in (Action.PART_HANDED_OVER, Action.PART_ASSIGNED):
            part = next(splits).after
            holder, amount = party("", part["holder_document"]), money(Decimal(part["issue_value"]))
            parts.append(f"{part['part']}ª parcela, de {amount}, em nome de {holder}")
        yield _instant(entry.effective_at), _prose(parts)


def _prose(parts: Iterable[object]) -> str:
    """An entry's reason is never among them: it is the participant's own note, and an outsider reads this."""
    return " ".join(f"{str(each).rstrip('.')}." for each in parts if each)


def _lien(lien: Lien, steps: list[Step]) -> LienStatement:
    parties = ("creditor_document", "creditor_name", "guarantor_document", "guarantor_name")
    others = [each for name, each in layout.FIELDS.items() if name not in ("kind", "amount", *parties)]
    facts: list[tuple[str | Phrase, str]] = [
        ("Credor", party(lien.creditor_name, lien.creditor_document)),
        ("Garantidor", party(lien.guarantor_name, lien.guarantor_document)),
        ("Valor onerado" if lien.is_active else "Valor onerado ao extinguir-se", money(lien.amount)),
        (
            "Coberto, após os graus anteriores",
            money(lien.covered) if lien.is_active and lien.covered < lien.amount else "",
        ),
        *words.facts(others, lien.facts()),
    ]
    return LienStatement(
        title=f"Ônus nº {lien.number} · {lien.get_kind_display()}",
        standing=f"Vigente · {lien.rank}º grau" if lien.is_active else lien.get_status_display(),
        is_active=lien.is_active,
        facts=[(str(label), text) for label, text in facts if text],
        history=[(_instant(step.entry.effective_at), _lien_step(step)) for step in steps],
    )


def _lien_step(step: Step) -> str:
    return _prose([step.title, *step.changes, step.order and f"Por ordem no processo {step.order}"])
