Infeasible - objective value 84.85714286
      0 saw                           11.5                       3
**       1 kiln                            30                      -0
      2 a_long_balance_row            1000              0.14285714
      3 least                          100                      -1
      0 oak                            100                      -0
      1 ash                              0                      -4
**       2 a_rather_long_name          -186.5                      -0
      3 chips                            0              -1.9285714
      4 saw                              2                    2.75
      5 open                             1                       2
      6 debt                    -142.85714                      -0
      7 idle                             0                       1
