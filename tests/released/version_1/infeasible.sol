# Status = infeasible
# Certificate wood -1.0
# Certificate =mix -1.0
