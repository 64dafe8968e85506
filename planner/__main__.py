"""`python -m wardplan` is the `wardplan` command."""

import sys

from wardplan.commands import main

if __name__ == "__main__":
    sys.exit(main())
