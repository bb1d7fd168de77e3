solution status: optimal solution found
objective value:                     166.892857142857
ash                                                 3 	(obj:4)
a_rather_long_name                                  4 	(obj:3)
saw                                                 2 	(obj:-0.25)
debt                                -142.642857142857 	(obj:-1)
chips                                             0.5 	(obj:1.5)
