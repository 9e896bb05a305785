"""``python -m geocorr``."""

from geocorr.cli import main

if __name__ == "__main__":
    main()
