"""A small program in three stages, whose files the tests vary."""

from pathlib import Path

EXAMPLE = Path(__file__).parents[1] / "examples" / "capacity.sto"
EXAMPLE_COST = 6559.375

CORE = """\
NAME          stock
ROWS
 N  cost
 L  limit
 G  early
 E  late
COLUMNS
    buy       cost      1              limit     1
    buy       early     1
    more      cost      2              early     1
    more      late      1
    last      cost      3              late      2
RHS
    rhs       limit     10             early     4
    rhs       late      6
RANGES
    rng       early     5
BOUNDS
 UP bnd       last      20
ENDATA
"""
TIME = """\
TIME          stock
PERIODS
    buy       limit                    one
    more      early                    two
    last      late                     three
ENDATA
"""
INDEP = """\
INDEP         DISCRETE
    rhs       early     3              two       0.25
    rhs       early     5              two       0.75
"""


def write_program(folder, sections=INDEP, core=CORE, time=TIME, stoch=None):
    """Return the stoch file, whose `sections` begin at line 2."""
    stoch = f"STOCH         stock\n{sections}ENDATA\n" if stoch is None else stoch
    for suffix, text in (("cor", core), ("tim", time), ("sto", stoch)):
        (folder / f"stock.{suffix}").write_text(text, encoding="utf-8", newline="")
    return folder / "stock.sto"
