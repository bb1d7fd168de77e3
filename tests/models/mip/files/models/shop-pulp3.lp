\* shop3 *\
Maximize
profit: 3 a_rather_long_name + 4 ash + 1.5 chips - debt + 5 oak + 2 open
 - 0.25 saw
Subject To
a_long_balance_row: 3 chips - 7 debt = 1000
kiln: 2 a_rather_long_name + ash + 4 oak + 3 open <= 13
least: ash + idle + oak >= 1
saw: a_rather_long_name + 3 ash + chips + 2 oak - saw <= 11.5
Bounds
 0 <= a_rather_long_name
 0 <= ash
 chips <= 1
 debt free
 idle = 0
 0 <= oak
 saw <= 2
Generals
a_rather_long_name
ash
oak
Binaries
open
End
