\ Model depot
\ LP format - for model browsing. Use MPS format to capture full model detail.
Maximize
  2 x[0,a] + 3 x[1,b-c] + y + b + 0 unused + 7.5 Constant
Subject To
 band[0]: x[0,a] + x[1,b-c] - y + Rgband[0] = 9
 empty: <= 3
Lazy Constraints
 late: x[0,a] + b <= 4
Lazy Constraints 3
 later: x[1,b-c] + b <= 5
User Cuts
 cut: b + on <= 2
Bounds
\ Note: variable lower bounds are 0 unless specified otherwise
 -infinity <= y <= -2
 on = 1
 Rgband[0] <= 8
 Constant = 1
Binaries
 b on
Generals
 x[0,a] x[1,b-c]
End
