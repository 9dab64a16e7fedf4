"""`lastro checkpoint`: a signed digest of the journal so far, to be kept somewhere else."""

from argparse import Namespace

from lastro.runtime.environment import opened
from lastro.runtime.home import Home, require_new, write_private
from phrases import Phrase

#: A command can outwait a large import, as a page cannot.
_PATIENCE_SECONDS = 1800


def run(options: Namespace) -> int:
    if not options.file.is_dir():
        require_new(options.file)
    with opened(Home.find(options.home, "registry", "demo")):
        from lastro.backups import schema
        from lastro.checkpoints.services import take

        schema.require_current()
        checkpoint = take(by=None, patience=_PATIENCE_SECONDS)
        path = options.file / checkpoint.file.name if options.file.is_dir() else options.file
        write_private(path, checkpoint.file.content)
    print(Phrase("The checkpoint of %(entries)s entries is in %(path)s.", entries=checkpoint.entries, path=str(path)))
    print(Phrase("The key that signed it: %(fingerprint)s", fingerprint=checkpoint.signer))
    return 0
