8 4 : Number of columns and rows for primal or dual solution or basis
T Primal solution
F Dual solution
F Basis
Columns
-0 
3 
4 
0.5 
2 
-0 
-142.642857142857 
0 
Rows
11.5 
11 
1000 
3 
