\* Problem: d *\

Maximize
 gain: + 3 x(1) + 2 x(0) + y + b
\* constant term = 7.5 *\

Subject To
 band: + x(1) + x(0) - y - ~r_2 = 1
 late: + x(0) + b <= 4
 later: + x(1) + b <= 5

Bounds
 0 <= ~r_2 <= 8
 -Inf <= y <= -2
 0 <= b <= 1

Generals
 x(1)
 x(0)
 b

End
