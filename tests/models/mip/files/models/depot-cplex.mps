* ENCODING=ISO-8859-1
NAME          
ROWS
 N  obj1    
 G  band    
 L  empty   
USERCUTS
 L  cut     
LAZYCONS
 L  late    
 L  later   
COLUMNS
    MARK0000  'MARKER'                 'INTORG'
    x(0,a)    obj1                           -2
    x(0,a)    band                            1
    x(0,a)    late                            1
    x1        obj1                           -3
    x1        band                            1
    x1        later                           1
    MARK0001  'MARKER'                 'INTEND'
    y         obj1                           -1
    y         band                           -1
    MARK0002  'MARKER'                 'INTORG'
    b         obj1                           -1
    b         cut                             1
    b         late                            1
    b         later                           1
    MARK0003  'MARKER'                 'INTEND'
    unused    obj1      0
    MARK0004  'MARKER'                 'INTORG'
    on        obj1      0
    on        cut                             1
    MARK0005  'MARKER'                 'INTEND'
RHS
    rhs       obj1                         -7.5
    rhs       band                            1
    rhs       empty                           3
    rhs       cut                             2
    rhs       late                            4
    rhs       later                           5
RANGES
    rng       band                            8
BOUNDS
 LI bnd       x(0,a)    0
 LI bnd       x1        0
 MI bnd       y       
 UP bnd       y                              -2
 BV bnd       b       
 FX bnd       on                              1
ENDATA
