"""`lastro restore`: fills an empty database from a backup, brings it up to this release, and checks its journal."""

import os
from argparse import Namespace

from lastro.backups.archive import Archive
from lastro.commands.verify import announce
from lastro.runtime.environment import configured, connected
from lastro.runtime.home import Home
from phrases import Phrase


def run(options: Namespace) -> int:
    with Archive.read(options.file) as archive:
        home = Home.find(options.home, "demo" if archive.is_demo else "registry")
        archive.require_room_in(home)
        home.create()
        # The key file is written only if the records are.
        os.environ["LASTRO_SECRET_KEY"] = archive.secret_key
        with home.reserved(), configured(home), connected():
            from lastro.backups.restoring import restore
            from registry.journal.verification import verify

            restore(archive, home)
            print(Phrase("Restored the registry as it was at %(when)s.", when=archive.manifest.taken_at))
            if home.signing_key.exists():
                key = str(home.signing_key)
                print(Phrase("The signing key is in %(path)s. Set LASTRO_SIGNING_PASSPHRASE for it.", path=key))
            return announce(verify())
