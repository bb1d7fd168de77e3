c Problem:    
c Rows:       4
c Columns:    8
c Non-zeros:  14
c Status:     INTEGER OPTIMAL
c Objective:  profit = 166.8928571 (MAXimum)
c
s mip 4 8 o 166.892857142857
i 1 11.5
i 2 11
i 3 1000
i 4 3
j 1 0
j 2 3
j 3 4
j 4 0.5
j 5 2
j 6 0
j 7 -142.642857142857
j 8 0
e o f
