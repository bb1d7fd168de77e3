\ File written by HiGHS .lp file handler
min
 obj: -2 x(0,a) -3 x1 -1 b -1 y  +7.5
st
 bandlo: +1 x(0,a) +1 x1 -1 y >= +1
 bandup: +1 x(0,a) +1 x1 -1 y <= +9
 empty: <= +3
 cut: +1 b +1 on <= +2
 late: +1 x(0,a) +1 b <= +4
 later: +1 x1 +1 b <= +5
bounds
 b <= 1
 on = 1
 -inf <= y <= -2
bin
 b
gen
 x(0,a)
 x1
 on
semi
end
