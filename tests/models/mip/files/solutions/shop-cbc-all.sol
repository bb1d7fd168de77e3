Optimal - objective value 166.89285714
      0 saw                           11.5               1.0714286
      1 kiln                            11                      -0
      2 a_long_balance_row            1000              0.14285714
      3 least                            3                      -0
      0 oak                              0               2.8571429
      1 ash                              3              0.78571429
      2 a_rather_long_name               4               1.9285714
      3 chips                          0.5           5.5511151e-17
      4 saw                              2              0.82142857
      5 open                             0                       2
      6 debt                    -142.64286                       0
      7 idle                             0                       0
