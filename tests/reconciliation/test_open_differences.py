"""A difference stays open until the registry and the books say the same."""

from reconciliation.models import Period
from reconciliation.services import periods, resolving
from registry.journal.verification import verify
from registry.requests.services import decisions
from tests.reconciliation.conftest import found, position, reconcile, rows_of
from tests.reconciliation.test_results import declare, justify
from tests.registry.test_notifications import news
from tests.world import COMPANY, OTHER_PERSON, browser_of, fresh, refused


def link(world, run, request):
    resolving.link(by=world.agent, difference_id=run.differences.get().pk, request_id=request.pk)


def change_holder(world, asset, holder):
    return world.update(asset, "holder_change", world.provider, holder_document=holder, ground="correction")


def test_a_justified_difference_reopens_when_its_amount_moves(world, asset, april):
    april()
    row = {"identifier": "A-1", "percentage": "111", "value": "1030,00"}
    justify(world, reconcile(world, row))
    assert reconcile(world, row).differences.open().count() == 0
    assert reconcile(world, row | {"value": "1001030,00"}).differences.open().count() == 1


def test_only_the_books_figure_resolves_and_a_refused_fix_marks_the_result(world, asset, april):
    april()
    run = reconcile(world, {"identifier": "A-1", "holder_document": OTHER_PERSON})
    with refused("not_the_books_figure"):
        link(world, run, change_holder(world, asset, COMPANY))
    link(world, run, fix := change_holder(world, asset, OTHER_PERSON))
    assert not declare(world).is_reopened
    decisions.refuse(by=world.agent, request_ids=[fix.pk], reason="No.")
    assert Period.objects.get().is_reopened
    for user in (world.operator, world.provider):
        assert "a difference is open again" in " ".join(news(user))


def test_a_smaller_lien_does_not_resolve(world, asset, april):
    april()
    run = reconcile(world, {"identifier": "A-1", "encumbered": "500,00"})
    with refused("not_the_books_figure"):
        link(world, run, world.pledge(asset, world.provider, amount="50"))
    link(world, run, world.pledge(asset, world.provider, amount="500"))
    assert not run.differences.open()


def test_a_blank_column_is_not_said_to_agree(world, asset, april):
    april()
    run = reconcile(world, {"identifier": "A-1", "value": "", "index": "DI"})
    assert (found(run), run.blank_fields) == ([], ["value"])
    with refused("invalid", "note"):
        declare(world)


def test_a_note_is_changed_and_withdrawn(world, asset, april):
    april()
    run = reconcile(world, {"identifier": "A-1", "percentage": "111"})
    justify(world, run)
    difference = run.differences.get()
    resolving.revise(by=world.agent, difference_id=difference.pk, note="Better.")
    assert fresh(difference).resolution.note == "Better."
    resolving.withdraw(by=world.agent, difference_id=difference.pk, reason="Wrong.")
    assert (run.differences.open().count(), verify().faults) == (1, [])
    with refused("not_justified"):
        resolving.withdraw(by=world.agent, difference_id=difference.pk, reason="Again.")


def test_the_operator_sees_and_warns_of_three_months_with_differences(world, asset, clock):
    clock("2026-06-08 10:00")
    for month in ("2026-03", "2026-04", "2026-05"):
        assert periods.with_recurring_differences(world.operator) == []
        period = declare(world, "with_differences", month, note="Open.")
    assert f"/results/{period.pk}/warn/" in browser_of(world.operator).get("/").text
    periods.caution(by=world.operator, period_id=period.pk, reason="Settle them.")
    assert "Settle them." in " ".join(news(world.agent))
    with refused("already_warned"):
        periods.caution(by=world.operator, period_id=period.pk, reason="Again.")


def test_an_empty_portfolio_takes_no_stray_table_and_no_result_from_before_it(world, april):
    april()
    assert reconcile(world, {"identifier": "Z-1", "value": "1"}).problem.code == "wrong_file"
    with refused("invalid", "month"):
        declare(world, month="2019-05")


def test_a_position_from_a_months_first_day_can_be_uploaded_later(world, asset, clock):
    clock("2026-04-01 10:00")
    world.load_rates(end="2026-04-01")
    (row,) = rows_of(world, position(world, "2026-04"))
    clock("2026-04-08 10:00")
    sent = {name: row[name] for name in ("identifier", "position_date", "holder_document")}
    assert found(reconcile(world, sent, month="2026-04")) == []
