NAME        depot-scip
ROWS
 N  Obj     
 L  band    
 L  empty   
 L  cut     
 L  late    
 L  later   
COLUMNS
    MARK0000  'MARKER'                 'INTORG'
    x(0,a)    Obj       -2
    x(0,a)    band      1
    x(0,a)    late      1
    x1        Obj       -3
    x1        band      1
    x1        later     1
    b         Obj       -1
    b         cut       1
    b         later     1
    b         late      1
    on        cut       1
    MARK0001  'MARKER'                 'INTEND'
    y         Obj       -1
    y         band      -1
    unused    Obj       0
RHS
    RHS_V     Obj       -7.5
    RHS_V     band      9
    RHS_V     empty     3
    RHS_V     cut       2
    RHS_V     late      4
    RHS_V     later     5
RANGES
    RANGE     band      8
BOUNDS
 LI BOUND     x(0,a)    0
 LI BOUND     x1        0
 BV BOUND     b       
 FX BOUND     on        1
 MI BOUND     y       
 UP BOUND     y         -2
ENDATA
