"""`lastro verify`: exits 0 only if the journal is whole."""

import os
from argparse import Namespace

from lastro.runtime.environment import configured, start_django
from lastro.runtime.home import Home
from phrases import Phrase, Problem


def run(options: Namespace) -> int:
    home = Home.find(options.home, "registry", "demo")
    if not os.environ.get("DATABASE_URL"):
        # Otherwise a mistyped folder would be created, and found whole.
        if not home.database.exists():
            raise Problem("no_registry", Phrase("There is no registry in %(home)s.", home=str(home.path)))
        print(Phrase("Checking %(home)s", home=str(home.path)))
    # Nothing is signed here, so no key need be made or read.
    os.environ.setdefault("LASTRO_SECRET_KEY", "unused")
    with configured(home):
        start_django()
        from django.db import connection
        from django.db.migrations.executor import MigrationExecutor

        from registry.journal.verification import verify

        migrations = MigrationExecutor(connection)
        if migrations.migration_plan(migrations.loader.graph.leaf_nodes()):
            raise Problem(
                "not_migrated", Phrase("The database is empty, or from an earlier release. Migrate it first.")
            )
        report = verify()
        connection.close()
    for fault in report.faults:
        print(fault)
    if report.faults:
        print(Phrase("The journal is NOT whole. Faults: %(count)s.", count=len(report.faults)))
        return 1
    print(
        Phrase(
            "The journal is whole: %(entries)s entries on %(records)s records.",
            entries=report.entries,
            records=report.records,
        )
    )
    return 0
