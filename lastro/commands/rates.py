"""`lastro rates sync`: from the publishers into the registry, or into a folder of files."""

import os
from argparse import Namespace
from collections.abc import Sequence
from datetime import date, datetime
from pathlib import Path

from lastro.runtime.environment import configured, start_django
from lastro.runtime.home import Home
from phrases import Phrase, Problem
from phrases.formats import SAO_PAULO
from pricing import Series, feeds
from pricing.series_files import read_folder, rows_of
from pricing.series_review import review
from tabular.writing import plain_csv


def run(options: Namespace) -> int:
    names = list(dict.fromkeys(name.replace("-", "") for name in options.series)) or list(feeds.FEEDS)
    for name in names:
        if name not in feeds.FEEDS:
            message = Phrase("“%(text)s” is not one of: %(options)s.", text=name, options=", ".join(feeds.FEEDS))
            raise Problem("no_feed", message)
    if options.into:
        return _into_folder(options.into, names, options.since)
    home = Home.find(options.home, "registry")
    # Otherwise a mistyped folder would be created.
    if not os.environ.get("DATABASE_URL") and not home.database.exists():
        raise Problem("no_registry", Phrase("There is no registry in %(home)s.", home=str(home.path)))
    with configured(home):
        start_django()
        from django.db import connection

        try:
            return into_registry(names, options.since)
        finally:
            connection.close()


def into_registry(names: Sequence[str], since: date | None) -> int:
    from django.db import connection
    from django.db.migrations.executor import MigrationExecutor

    from lastro.demo.setup import holds_demo
    from registry.market import syncing
    from registry.market.models import Result

    migrations = MigrationExecutor(connection)
    if migrations.migration_plan(migrations.loader.graph.leaf_nodes()):
        raise Problem("not_migrated", Phrase("The database is empty, or from an earlier release. Migrate it first."))
    if holds_demo():
        raise syncing.demo_refusal()
    results = set()
    for outcome in syncing.fetch_all(names, since):
        print(f"{outcome.series:<6} {outcome.message}", flush=True)
        results.add(outcome.result)
    if Result.HELD in results:
        print(Phrase("Accept or discard what is held on the Rates page."))
    return 1 if results & {Result.HELD, Result.FAILED} else 0


def _into_folder(folder: Path, names: Sequence[str], since: date | None) -> int:
    folder.mkdir(parents=True, exist_ok=True)
    market, status = read_folder(folder), 0
    for name in names:
        try:
            message = _extend(folder / f"{name}.csv", market.get(name, Series(name, {})), since)
        except Problem as problem:
            message, status = problem.message, 1
        print(f"{name:<6} {message}", flush=True)
    return status


def _extend(path: Path, known: Series, since: date | None) -> Phrase:
    if known.rates and not path.exists():
        raise Problem(
            "other_file", Phrase("The series is in a file other than %(file)s, which was left alone.", file=path.name)
        )
    found = review(known, feeds.fetch(known.name, since or feeds.overlap(known), datetime.now(SAO_PAULO).date()).series)
    # A folder has nobody to hold figures for. A new file overwrites nothing, so it is written with a warning.
    doubts = [*(each.day for each in found.revisions), *(each.day for each in found.jumps)]
    doubts += [each.first for each in found.gaps]
    if found.count and not (doubts and known.rates):
        draft = path.with_name(f".{path.name}")
        draft.write_bytes(b"".join(plain_csv(*rows_of(known.overlaid(found.news)))))
        draft.replace(path)
    if doubts:
        advice = (
            Phrase("The file was left as it is. Remove it to take the publisher’s figures.")
            if known.rates
            else Phrase("The file was written. Check it before use.")
        )
        raise Problem(
            "doubtful_rates",
            Phrase(
                "Revisions: %(revisions)s. Jumps: %(jumps)s. Gaps: %(gaps)s. The first is on %(date)s. %(advice)s",
                revisions=len(found.revisions),
                jumps=len(found.jumps),
                gaps=len(found.gaps),
                date=min(doubts),
                advice=advice,
            ),
        )
    return (
        Phrase("Figures added: %(added)s.", added=found.added)
        if found.added
        else Phrase("The publisher has nothing new.")
    )
