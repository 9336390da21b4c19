"""`python -m zilzal`."""

from zilzal.commands.cli import main

if __name__ == "__main__":
    main()
