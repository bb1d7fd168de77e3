c Problem:    flow
c Rows:       5
c Columns:    8
c Non-zeros:  21
c Status:     OPTIMAL
c Objective:  profit = 168.9285714 (MAXimum)
c
s bas 5 8 f f 168.9285714285714
i 1 u 11.5 1
i 2 u 13 1
i 3 s 1000 0.1428571428571
i 4 b 2.4 0
i 5 b 168.928571428571 0
j 1 l 0 -1
j 2 b 2.4 0
j 3 b 5.3 0
j 4 u 1 0.0714285714286
j 5 u 2 0.75
j 6 l 0 -1
j 7 b -142.4285714285714 0
j 8 s 0 0
e o f
