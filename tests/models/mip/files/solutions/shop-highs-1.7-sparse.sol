Model status
Optimal

# Primal solution values
Feasible
Objective 166.8928571428571
# Columns -5
ash 3 1
a_rather_long_name 4 2
chips 0.5 3
saw 2 4
debt -142.6428571428571 6
