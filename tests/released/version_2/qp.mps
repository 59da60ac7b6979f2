NAME          qp
OBJSENSE
    MAX
ROWS
 N  OBJ
 L  labour
 G  wood
 E  =mix
COLUMNS
    chairs    OBJ       3
    chairs    labour    1
    chairs    wood      2
    chairs    =mix      1
    tables    OBJ       2.5
    tables    labour    2
    tables    wood      1
    tables    =mix      -1
    débit     OBJ       -2
    débit     wood      1
    débit     =mix      -1
RHS
    RHS       labour    11
    RHS       wood      2
    RHS       OBJ       -10
RANGES
    RNG       wood      10
BOUNDS
 UP BND       chairs    8
 LO BND       tables    1
 UP BND       tables    6
 LO BND       débit     -1
QUADOBJ
    chairs    chairs    -2
    chairs    tables    1
    tables    tables    -2
ENDATA
