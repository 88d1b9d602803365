import sys

from pymc_dsge.cli import main

if __name__ == "__main__":
    sys.exit(main())
