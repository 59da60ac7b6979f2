"""The words of LP format that its reader and its writer must agree on."""

import re

# The spellings of each section's header, longer ones first.
OBJECTIVE = "minimize|minimise|minimum|min|maximize|maximise|maximum|max"
ROWS = "subject to|such that|s.t.|st.|st"
BOUNDS = "bounds|bound"
GENERAL = "generals|general|gen|integers|integer|int"
BINARY = "binaries|binary|bin"
END = "end"
# These may stand empty, as HiGHS writes them.
REFUSED = {
    "general constraints|general constraint|gencons": "general constraints",
    "semi-continuous|semis|semi": "semi-continuous bounds",
    "sos1|sos2|sos": "SOS constraints",
    "lazy constraints": "lazy constraints",
    "user cuts": "user cuts",
    "pwlobj|pwl": "piecewise-linear terms",
}
# The header that each spelling belongs to.
SPELLINGS = {
    spelling: header
    for header in (*REFUSED, OBJECTIVE, ROWS, BOUNDS, GENERAL, BINARY, END)
    for spelling in header.split("|")
}
FIRST_WORDS = frozenset(re.split(r"[^a-z]", spelling)[0] for spelling in SPELLINGS)
# A ranged row is written as two. The second has this after its name.
UPPER_SIDE = "_upper_side"
