# Status = unbounded
# Objective value = 22.333333333333336
chairs 0.6666666666666667
tables 1.6666666666666667
débit -1.0
# Certificate chairs 1.0
# Certificate tables 1.0
