"""The words of LP format that its reader and its writer must agree on."""

import re

# The spellings of each section's header, longer ones first.
_HEADERS = {
    "OBJECTIVE": "minimize|minimise|minimum|min|maximize|maximise|maximum|max",
    "ROWS": "subject to|such that|s.t.|st.|st",
    "BOUNDS": "bounds|bound",
    "GENERAL": "generals|general|gen|integers|integer|int",
    "BINARY": "binaries|binary|bin",
    "ENDED": "end",
}
# These may stand empty, as HiGHS writes them.
REFUSED = {
    "general constraints": "general constraints|general constraint|gencons",
    "semi-continuous bounds": "semi-continuous|semis|semi",
    "SOS constraints": "sos1|sos2|sos",
    "lazy constraints": "lazy constraints",
    "user cuts": "user cuts",
    "piecewise-linear terms": "pwlobj|pwl",
}
# The section that each spelling opens: a name in the parser's `Section`, or a refused feature.
SPELLINGS = {word: key for key, words in (REFUSED | _HEADERS).items() for word in words.split("|")}
FIRST_WORDS = frozenset(re.split(r"[^a-z]", spelling)[0] for spelling in SPELLINGS)
# A ranged row is written as two. The second has this after its name.
UPPER_SIDE = "_upper_side"
