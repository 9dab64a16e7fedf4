"""A seeded walk of random requests, decisions and clock jumps, which checks the registry after every step."""

from collections import Counter
from datetime import timedelta
from decimal import Decimal
from random import Random

import pytest
from django.utils import timezone

from phrases import Problem
from registry.assets.models import Asset
from registry.assets.services import mark_matured
from registry.journal.models import Entry
from registry.journal.verification import verify
from registry.liens.models import Lien
from registry.notifications.services import dispatch
from registry.requests.models import Request
from registry.requests.services import decisions
from registry.requests.services.deadlines import authorize_lapsed, remind
from tests.world import COMPANY, OTHER_PERSON, PERSON, REDEEMABLE, RIVAL, fresh

STEPS = 150
SEEDS = ("1", "2")
TERMS = ("identifier", "holder_document", "percentage", "maturity_date", "status")


class NothingToPick(Exception):
    pass


class Walk:
    def __init__(self, world, clock, seed):
        self.world, self.clock, self.chance = world, clock, Random(seed)
        self.portfolios = [world.portfolio, world.portfolio, world.open(world.rival, "Theirs")]
        self.pick = self.chance.choice

    def any(self, rows, *order):
        if not (rows := list(rows.order_by(*order))):
            raise NothingToPick
        return self.pick(rows)

    def amount(self):
        return self.pick([None, "100", "250", "333.33", "600"])

    def asker(self, asset):
        return (
            self.world.rival
            if asset.portfolio != self.world.portfolio
            else self.pick([self.world.agent, self.world.provider])
        )

    def register(self):
        maturity = timezone.localdate() + timedelta(self.pick([2, 10, 400]))
        name, by = f"A-{self.chance.randrange(12)}", self.pick([self.world.agent, self.world.provider])
        self.world.request(by, identifier=name, maturity_date=str(maturity), quantity=self.pick("12"), **REDEEMABLE)

    def pledge(self):
        asset = self.any(Asset.objects.active(), "identifier", "part")
        self.world.pledge(asset, self.asker(asset), amount=self.amount(), creditor_document=self.pick([RIVAL, COMPANY]))

    def order(self):
        asset = self.any(Asset.objects.active(), "identifier", "part")
        self.world.order(asset, self.pick([self.world.operator, self.asker(asset)]), amount=self.amount())

    def change_lien(self):
        lien = self.any(Lien.objects.active(), "asset__identifier", "asset__part", "number")
        by = self.world.operator if lien.is_order else self.asker(lien.asset)
        data = {"case_number": "C-2"} if lien.is_order else {}
        verb, more = self.pick(
            [
                ("release", {}),
                ("release", {"amount": "50"}),
                ("enforce", {}),
                ("enforce", {"amount": "50"}),
                ("amend", {"amount": self.amount()}),
                ("amend", {"rank": self.pick([1, 2])}),
            ]
        )
        getattr(self.world, verb)(lien, by, **data, **more)

    def update(self):
        asset = self.any(Asset.objects.active(), "identifier", "part")
        reason, data = self.pick(
            [
                ("correction", {"percentage": str(self.chance.randrange(90, 130))}),
                ("holder_change", {"holder_document": self.pick([PERSON, OTHER_PERSON]), "ground": "succession"}),
                ("payment" if asset.has_matured else "early_redemption", {}),
                ("early_redemption", {"amount": self.amount()}),
                ("cancellation", {}),
                ("move", {"portfolio": str(self.pick(self.portfolios).pk)}),
            ]
        )
        self.world.update(asset, reason, self.asker(asset), **data)

    def decide(self):
        request = self.any(Request.objects.pending(), "created_at", "origin__created_at")
        agent = self.world.agent if request.portfolio == self.world.portfolio else self.world.rival
        match self.pick(["authorize"] * 4 + ["refuse", "withdraw"]):
            case "authorize":
                self.world.authorize(request, agent)
            case "refuse":
                decisions.refuse(by=agent, request_ids=[request.pk], reason="No.")
            case "withdraw":
                decisions.withdraw(by=self.world.provider, request_ids=[request.pk])

    def jump(self):
        day = timezone.localdate() + timedelta(self.pick([1, 2, 3, 7]))
        self.clock(f"{day + timedelta(2 * (day.weekday() > 4))} 09:00")

    def sweep(self):
        for job in (authorize_lapsed, remind, mark_matured, dispatch):
            job()
        assert not Request.objects.pending().filter(deadline__lte=timezone.now()).exists()

    def step(self):
        moves = {self.register: 4, self.pledge: 6, self.order: 1, self.change_lien: 6, self.update: 5}
        moves |= {self.decide: 3, self.jump: 3, self.sweep: 1}
        try:
            self.chance.choices(list(moves), list(moves.values()))[0]()
        except NothingToPick:
            return self.step()
        except Problem as problem:
            return problem.code
        return None


def check_liens():
    for asset in Asset.objects.all():
        liens = list(asset.liens.active().in_order())
        assert asset.is_active or not liens
        assert [each.rank for each in liens] == list(range(1, len(liens) + 1))
        assert sum(each.amount for each in liens if not each.is_order) <= asset.issue_value
        assert all(each.covered == each.amount for each in liens if not each.is_order)


def check_value_is_conserved():
    """What was registered is still in the record, less what redemptions took: enforcement only divides it."""
    authorized = list(Request.objects.filter(status="authorized"))
    registered = sum(each.amount for each in authorized if each.is_registration)
    redemptions = (each for each in authorized if each.data.get("reason") == "early_redemption")
    in_part = sum(each.amount for each in redemptions if each.amount < each.command.basis.issue_value)
    assert sum(each.issue_value for each in Asset.objects.all()) == registered - in_part
    parts = Counter(Asset.objects.active().values_list("identity", "part"))
    assert all(count == 1 for count in parts.values())


def check_journal(entries, guarded):
    """`guarded` are the assets that had a lien in force before these entries, and still have that lien."""
    for entry in entries:
        if entry.subject_type == "liens.lien" and entry.user_id is None and entry.before:
            assert Decimal(entry.after["amount"]) > Decimal(entry.before["amount"]), "Silence weakened a lien."
        if entry.subject_id in guarded:
            assert not set(TERMS) & set(entry.after), "An update touched what a lien covers."
    assert verify().faults == []


@pytest.mark.parametrize("seed", SEEDS)
def test_the_invariants_hold_after_every_step(world, clock, seed):
    walk, refusals = Walk(world, clock, seed), Counter()
    for _ in range(STEPS):
        last, in_force = Entry.objects.latest("pk").pk, list(Lien.objects.active())
        refusals[refusal := walk.step()] += 1
        entries = list(Entry.objects.filter(pk__gt=last))
        if refusal:
            assert entries == [], "A refused step left something behind."
        elif entries:
            check_liens()
            check_value_is_conserved()
            check_journal(entries, {each.asset_id for each in in_force if fresh(each).is_active})
    # Otherwise a walk that got nowhere would pass.
    actions = set(Entry.objects.values_list("action", flat=True))
    assert {"lien.released", "asset.split_off", "request.lapsed", "request.failed"} <= actions
    assert {"not_enough_free", "asset_encumbered"} <= set(refusals)
