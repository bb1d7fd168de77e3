c Problem:    
c Rows:       4
c Columns:    8
c Non-zeros:  14
c Status:     INTEGER EMPTY
c Objective:  profit = 0 (MAXimum)
c
s mip 4 8 n 0
i 1 0
i 2 0
i 3 0
i 4 0
j 1 0
j 2 0
j 3 0
j 4 0
j 5 0
j 6 0
j 7 0
j 8 0
e o f
