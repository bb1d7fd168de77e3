Model status
Optimal

# Primal solution values
Feasible
Objective 166.8928571428571
# Columns 8
oak 0
ash 3
a_rather_long_name 4
chips 0.5
saw 2
open 0
debt -142.6428571428571
idle 0
# Rows 4
saw 11.5
kiln 11
a_long_balance_row 1000
least 3

# Dual solution values
None

# Basis
HiGHS v1
None
