from django.db import migrations

OUTCOME = """CASE
    WHEN status = 'refused' THEN 'refused'
    WHEN status <> 'authorized' THEN ''
    WHEN decided_by_id IS NULL THEN 'lapsed'
    WHEN decided_at = created_at AND decided_by_id = requested_by_id THEN 'immediate'
    ELSE 'decided'
END"""


def own(*columns):
    return {each: f'"{each}"' for each in columns}


def hour(column):
    return {column: f"date_trunc('hour', {column}, 'UTC')"}


def counter(table, source, keys, sums=(), where="true"):
    """Triggers that add each statement's net effect to the counter, and a function that counts everything afresh."""
    sums = {"rows": "1", **dict(sums)}
    names = ", ".join(f'"{each}"' for each in keys)

    def side(rows, sign):
        columns = [f'{value} AS "{name}"' for name, value in keys.items()]
        columns += [f'{sign}({value}) AS "{name}"' for name, value in sums.items()]
        return f"SELECT {', '.join(columns)} FROM {rows} WHERE {where}"

    def add(*sides):
        totals = [f'sum("{name}")' for name in sums]
        return f"""
            INSERT INTO {table} ({names}, {", ".join(f'"{name}"' for name in sums)})
            SELECT {names}, {", ".join(totals)} FROM ({" UNION ALL ".join(sides)}) sides
            GROUP BY {names} HAVING {" OR ".join(f"{each} <> 0" for each in totals)};
        """

    new, old = side("new_rows", "+"), side("old_rows", "-")
    follow = f"FOR EACH STATEMENT EXECUTE FUNCTION {table}_follow()"
    forward = f"""
        CREATE FUNCTION {table}_follow() RETURNS trigger LANGUAGE plpgsql AS $$
        BEGIN
            IF TG_OP = 'INSERT' THEN {add(new)} ELSE {add(new, old)} END IF;
            RETURN NULL;
        END
        $$;
        CREATE TRIGGER {table}_inserts AFTER INSERT ON {source} REFERENCING NEW TABLE AS new_rows {follow};
        CREATE TRIGGER {table}_updates AFTER UPDATE ON {source}
            REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows {follow};
        CREATE FUNCTION {table}_recount() RETURNS void LANGUAGE plpgsql AS $$
        BEGIN
            LOCK {source} IN SHARE MODE;
            LOCK {table} IN EXCLUSIVE MODE;
            DELETE FROM {table};
            {add(side(source, "+"))}
        END
        $$;
        SELECT {table}_recount();
    """
    return migrations.RunSQL([forward], f"DROP FUNCTION {table}_follow, {table}_recount CASCADE")


class Migration(migrations.Migration):
    dependencies = [
        ("dashboard", "0001_initial"),
        ("assets", "0004_indexes_for_assessments"),
        ("journal", "0002_append_only"),
        ("requests", "0003_assessments"),
    ]
    operations = [
        counter(
            "dashboard_stock",
            "assets_asset",
            own("portfolio_id", "kind", "index", "holder_nature", "maturity_date"),
            own("issue_value"),
            where="status = 'active'",
        ),
        counter(
            "dashboard_intake", "assets_asset", own("portfolio_id", "kind") | hour("registered_at"), own("issue_value")
        ),
        counter(
            "dashboard_demand",
            "requests_request",
            own("portfolio_id", "requester_id", "requested_by_id", "channel", "type", "status")
            | {"outcome": OUTCOME}
            | hour("created_at"),
            {"seconds": "coalesce(extract(epoch FROM decided_at - created_at), 0)"},
        ),
        counter(
            "dashboard_activity",
            "journal_entry",
            own("portfolio_id", "participant_id", "subject_type") | hour("effective_at"),
        ),
    ]
