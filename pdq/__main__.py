"""`python -m pdq` is the `pdq` command."""

from pdq._cli import main

if __name__ == "__main__":
    main(prog_name="pdq")
