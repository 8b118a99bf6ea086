import sys

from fzn_multiset.cli import main

if __name__ == "__main__":
    sys.exit(main())
