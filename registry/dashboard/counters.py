"""The upkeep of the dashboards' counts."""

from django.db import connection, transaction

from registry import locks
from registry.dashboard.models import Activity, Counter, Demand, Intake, Stock

COUNTERS = (Stock, Intake, Demand, Activity)


def merge() -> None:
    """The job. It changes no sum, so the dashboards are right however late it runs."""
    with locks.claim("counters") as claimed:
        for model in COUNTERS if claimed else ():
            _merge(model)


def _merge(model: type[Counter]) -> None:
    names = [each.attname for each in model._meta.concrete_fields if each.name not in ("id", "is_merged", *model.sums)]
    table, keys = model._meta.db_table, ", ".join(map(connection.ops.quote_name, names))
    sums = [f'sum("{name}")' for name in model.sums]
    with connection.cursor() as cursor:
        cursor.execute(
            f"""
            WITH taken AS (
                DELETE FROM {table} WHERE {model.when} IN (SELECT {model.when} FROM {table} WHERE NOT is_merged)
                RETURNING *
            )
            INSERT INTO {table} ({keys}, {", ".join(map(connection.ops.quote_name, model.sums))}, is_merged)
            SELECT {keys}, {", ".join(sums)}, true FROM taken GROUP BY {keys}
            HAVING {" OR ".join(f"{each} <> 0" for each in sums)}
            """
        )


@transaction.atomic
def recount() -> None:
    """From the tables themselves, after they were written with triggers off. Writers wait for it."""
    with connection.cursor() as cursor:
        for model in COUNTERS:
            cursor.execute(f"SELECT {model._meta.db_table}_recount()")
