*SENSE:Maximize
NAME          shop3
ROWS
 N  profit
 L  saw
 L  kiln
 E  a_long_balance_row
 G  least
COLUMNS
    MARK      'MARKER'                 'INTORG'
    a_rather_long_name  saw        1.000000000000e+00
    a_rather_long_name  kiln       2.000000000000e+00
    a_rather_long_name  profit     3.000000000000e+00
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    ash       saw        3.000000000000e+00
    ash       kiln       1.000000000000e+00
    ash       least      1.000000000000e+00
    ash       profit     4.000000000000e+00
    MARK      'MARKER'                 'INTEND'
    chips     saw        1.000000000000e+00
    chips     a_long_balance_row   3.000000000000e+00
    chips     profit     1.500000000000e+00
    debt      a_long_balance_row  -7.000000000000e+00
    debt      profit    -1.000000000000e+00
    idle      least      1.000000000000e+00
    MARK      'MARKER'                 'INTORG'
    oak       saw        2.000000000000e+00
    oak       kiln       4.000000000000e+00
    oak       least      1.000000000000e+00
    oak       profit     5.000000000000e+00
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    open      kiln       3.000000000000e+00
    open      profit     2.000000000000e+00
    MARK      'MARKER'                 'INTEND'
    saw       saw       -1.000000000000e+00
    saw       profit    -2.500000000000e-01
RHS
    RHS       saw        1.150000000000e+01
    RHS       kiln       1.300000000000e+01
    RHS       a_long_balance_row   1.000000000000e+03
    RHS       least      1.000000000000e+00
BOUNDS
 LO BND       a_rather_long_name   0.000000000000e+00
 LO BND       ash        0.000000000000e+00
 UP BND       chips      1.000000000000e+00
 FR BND       debt    
 FX BND       idle       0.000000000000e+00
 LO BND       oak        0.000000000000e+00
 BV BND       open    
 UP BND       saw        2.000000000000e+00
ENDATA
