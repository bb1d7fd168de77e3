Maximize
 profit: 5 oak + 4 ash + 3 a_rather_long_name + 1.5 chips - 0.25 saw + 2 open - debt
Subject To
 saw: 2 oak + 3 ash + a_rather_long_name + chips - saw <= 11.5
 kiln: 4 oak + ash + 2 a_rather_long_name + 3 open <= 13
 a_long_balance_row: 3 chips - 7 debt = 1000
 least: oak + ash + idle >= 1
Bounds
 chips <= 1
 saw <= 2
 debt free
 open <= 1
 idle <= 0
End
