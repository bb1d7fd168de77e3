*SENSE:Maximize
NAME          shop4
ROWS
 N  profit
 L  saw
 L  kiln
 E  a_long_balance_row
 G  least
COLUMNS
    MARK      'MARKER'                 'INTORG'
    oak       saw        2.000000000000e0
    oak       kiln       4.000000000000e0
    oak       least      1.000000000000e0
    oak       profit    -5.000000000000e0
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    ash       saw        3.000000000000e0
    ash       kiln       1.000000000000e0
    ash       least      1.000000000000e0
    ash       profit    -4.000000000000e0
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    a_rather_long_name  saw        1.000000000000e0
    a_rather_long_name  kiln       2.000000000000e0
    a_rather_long_name  profit    -3.000000000000e0
    MARK      'MARKER'                 'INTEND'
    chips     saw        1.000000000000e0
    chips     a_long_balance_row   3.000000000000e0
    chips     profit    -1.500000000000e0
    saw       saw       -1.000000000000e0
    saw       profit     2.500000000000e-1
    MARK      'MARKER'                 'INTORG'
    open      kiln       3.000000000000e0
    open      profit    -2.000000000000e0
    MARK      'MARKER'                 'INTEND'
    debt      a_long_balance_row  -7.000000000000e0
    debt      profit     1.000000000000e0
    idle      least      1.000000000000e0
RHS
    RHS       saw        1.150000000000e1
    RHS       kiln       1.300000000000e1
    RHS       a_long_balance_row   1.000000000000e3
    RHS       least      1.000000000000e0
BOUNDS
 LO BND       oak        0.000000000000e0
 LO BND       ash        0.000000000000e0
 LO BND       a_rather_long_name   0.000000000000e0
 UP BND       chips      1.000000000000e0
 UP BND       saw        2.000000000000e0
 BV BND       open    
 FR BND       debt    
 FX BND       idle       0.000000000000e0
ENDATA
