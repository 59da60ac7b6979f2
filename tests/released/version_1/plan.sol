# Status = optimal
# Objective value = 41.0
chairs 3.0
tables 4.0
débit -1.0
