\ENCODING=ISO-8859-1
\Problem name: 

Maximize
 obj1: 2 x(0,a) + 3 x1 + y + b + 0 unused + 0 on + 7.5
Subject To
 band#0:   x(0,a) + x1 - y - Rgband#0  = 1
 _empty#1: <= 3
User Cuts
 cut: b + on <= 2
Lazy Constraints
 late:  x(0,a) + b <= 4
 later: x1 + b <= 5
Bounds
      x(0,a) >= 0
      x1 >= 0
 -Inf <= y <= -2
 0 <= b <= 1
      on = 1
 0 <= Rgband#0 <= 8
Binaries
 b  on 
Generals
 x(0,a)  x1 
End
