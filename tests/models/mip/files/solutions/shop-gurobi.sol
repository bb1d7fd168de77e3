# Solution for model profit
# Objective value = 1.6689285714285714e+02
oak 0
ash 3
a_rather_long_name 4
chips 0.5
saw 2
open 0
debt -1.4264285714285714e+02
idle 0
