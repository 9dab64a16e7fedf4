#!/usr/bin/env python
"""Django's command line, on the database in DATABASE_URL or else the embedded one in LASTRO_HOME."""

import sys

from lastro.cli import main

if __name__ == "__main__":
    sys.exit(main(["manage", "--", *sys.argv[1:]]))
