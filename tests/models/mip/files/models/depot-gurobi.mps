NAME depot
OBJSENSE MAX
ROWS
 N  OBJ
 E  band[0] 
 L  empty   
LAZYCONS
 L  late    
LAZYCONS 3
 L  later   
USERCUTS
 L  cut     
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    x[0,a]    OBJ       2
    x[0,a]    band[0]   1
    x[0,a]    late      1
    x[1,b-c]  OBJ       3
    x[1,b-c]  band[0]   1
    x[1,b-c]  later     1
    MARKER    'MARKER'                 'INTEND'
    y         OBJ       1
    y         band[0]   -1
    MARKER    'MARKER'                 'INTORG'
    b         OBJ       1
    b         late      1
    b         later     1
    b         cut       1
    MARKER    'MARKER'                 'INTEND'
    unused    OBJ       0
    MARKER    'MARKER'                 'INTORG'
    on        cut       1
    MARKER    'MARKER'                 'INTEND'
    Rgband[0]  band[0]   1
RHS
    RHS1      OBJ       -7.5
    RHS1      band[0]   9
    RHS1      late      4
    RHS1      later     5
    RHS1      cut       2
    RHS1      empty     3
BOUNDS
* Note: variable lower bounds are 0 unless specified otherwise
 LI BND1      x[0,a]    0
 LI BND1      x[1,b-c]  0
 MI BND1      y       
 UP BND1      y         -2
 BV BND1      b       
 FX BND1      on        1
 BV BND1      on      
 UP BND1      Rgband[0]  8
ENDATA
