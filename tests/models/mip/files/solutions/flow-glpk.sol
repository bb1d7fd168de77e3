c Problem:    
c Rows:       4
c Columns:    8
c Non-zeros:  14
c Status:     OPTIMAL
c Objective:  profit = 168.9285714 (MAXimum)
c
s bas 4 8 f f 168.928571428571
i 1 u 11.5 1
i 2 u 13 1
i 3 s 1000 0.142857142857143
i 4 b 2.4 0
j 1 l 0 -1
j 2 b 2.4 0
j 3 b 5.3 0
j 4 u 1 0.0714285714285715
j 5 u 2 0.75
j 6 l 0 -1
j 7 b -142.428571428571 0
j 8 s 0 0
e o f
