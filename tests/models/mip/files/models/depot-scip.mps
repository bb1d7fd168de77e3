* SCIP STATISTICS
*   Problem name     : _MPS_
*   Variables        : 6 (2 binary, 2 integer, 0 implicit integer, 2 continuous)
*   Constraints      : 5
NAME          _MPS_
OBJSENSE
  MIN
ROWS
 N  Obj 
 L  band 
 L  empty 
 L  cut 
 L  late 
 L  later 
COLUMNS
    INTSTART  'MARKER'                            'INTORG'                           
    x(0,a)    band                             1  Obj                             -2 
    x(0,a)    late                             1 
    x1        Obj                             -3  band                             1 
    x1        later                            1 
    b         Obj                             -1  cut                              1 
    b         later                            1  late                             1 
    on        cut                              1  Obj                              0 
    INTEND    'MARKER'                            'INTEND'                           
    y         Obj                             -1  band                            -1 
    unused    Obj                              0 
RHS
    RHS       band                             9  empty                            3 
    RHS       cut                              2  late                             4 
    RHS       later                            5  Obj                           -7.5 
RANGES
    RANGE     band                             8 
BOUNDS
 BV Bound     b                                  
 LO Bound     on                               1 
 UP Bound     on                               1 
 PL Bound     x(0,a)                             
 PL Bound     x1                                 
 PL Bound     unused                             
 MI Bound     y                                  
 UP Bound     y                               -2 
ENDATA