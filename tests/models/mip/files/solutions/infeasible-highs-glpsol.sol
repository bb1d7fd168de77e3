c Problem:    inf
c Rows:       5
c Columns:    8
c Non-zeros:  21
c Status:     INTEGER EMPTY
c Objective:  profit = inf (MAXimum)
c
s mip 5 8 n inf
