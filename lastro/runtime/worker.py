"""The program that the supervisor starts as its job cluster, given the pipe for its pulse and the long lane’s room."""

import sys

from lastro.runtime.environment import start_django
from phrases import Problem

if __name__ == "__main__":
    try:
        start_django(translated=False)
    except Problem as problem:
        sys.exit(str(problem))
    from lastro.runtime import cluster

    cluster.run(*map(int, sys.argv[1:]))
