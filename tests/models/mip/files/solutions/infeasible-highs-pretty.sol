Columns
    Index Status        Lower        Upper       Primal         Dual  Type        Name
        0                   0          inf                            Integer     oak
        1                   0          inf                            Integer     ash
        2                   0          inf                            Integer     a_rather_long_name
        3                   0            1                            Continuous  chips
        4                   0            2                            Continuous  saw
        5                   0            1                            Integer     open
        6                -inf          inf                            Continuous  debt
        7                   0            0                            Continuous  idle
Rows
    Index Status        Lower        Upper       Primal         Dual  Name
        0                -inf         11.5                            saw
        1                -inf           13                            kiln
        2                1000         1000                            a_long_balance_row
        3                 100          inf                            least

Model status: Infeasible

Objective value: inf
