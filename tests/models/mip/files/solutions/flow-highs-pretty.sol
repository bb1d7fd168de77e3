Columns
    Index Status        Lower        Upper       Primal         Dual  Name
        0     LB            0          inf            0           -1  oak
        1     BS            0          inf          2.4           -0  ash
        2     BS            0          inf          5.3           -0  a_rather_long_name
        3     UB            0            1            1    0.0714286  chips
        4     UB            0            2            2         0.75  saw
        5     LB            0            1            0           -1  open
        6     BS         -inf          inf     -142.429           -0  debt
        7     FX            0            0            0           -0  idle
Rows
    Index Status        Lower        Upper       Primal         Dual  Name
        0     UB         -inf         11.5         11.5            1  saw
        1     UB         -inf           13           13            1  kiln
        2     FX         1000         1000         1000     0.142857  a_long_balance_row
        3     BS            1          inf          2.4            0  least

Model status: Optimal

Objective value: 168.9285714285714
