Columns
    Index Status        Lower        Upper       Primal         Dual  Type        Name
        0                   0          inf            0               Integer     oak
        1                   0          inf            3               Integer     ash
        2                   0          inf            4               Integer     a_rather_long_name
        3                   0            1          0.5               Continuous  chips
        4                   0            2            2               Continuous  saw
        5                   0            1            0               Integer     open
        6                -inf          inf     -142.643               Continuous  debt
        7                   0            0            0               Continuous  idle
Rows
    Index Status        Lower        Upper       Primal         Dual  Name
        0                -inf         11.5         11.5               saw
        1                -inf           13           11               kiln
        2                1000         1000         1000               a_long_balance_row
        3                   1          inf            3               least

Model status: Optimal

Objective value: 166.8928571428571
