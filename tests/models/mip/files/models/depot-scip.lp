\ SCIP STATISTICS
\   Problem name     : _MPS_
\   Variables        : 6 (2 binary, 2 integer, 0 implicit integer, 2 continuous)
\   Constraints      : 5
Minimize
 Obj: -1 b -2 x(0,a) -3 x1 -1 y +7.5
Subject to
 band_lhs: +1 x(0,a) +1 x1 -1 y >= +1
 band_rhs: +1 x(0,a) +1 x1 -1 y <= +9
 empty: <= +3
 cut: +1 b +1 on <= +2
 late: +1 x(0,a) +1 b <= +4
 later: +1 x1 +1 b <= +5
Bounds
 0 <= b <= 1
 1 <= on <= 1
 -inf <= y <= -2
Binaries
 b on
Generals
 x(0,a) x1
End
