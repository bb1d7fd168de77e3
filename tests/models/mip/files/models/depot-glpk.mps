* Problem:    d
* Class:      MIP
* Rows:       4
* Columns:    4 (3 integer, 1 binary)
* Non-zeros:  11
* Format:     Free MPS
*
NAME d
ROWS
 N gain
 E band
 L late
 L later
COLUMNS
 M0000001 'MARKER' 'INTORG'
 x[1] gain 3 band 1
 x[1] later 1
 x[0] gain 2 band 1
 x[0] late 1
 M0000002 'MARKER' 'INTEND'
 y gain 1 band -1
 M0000003 'MARKER' 'INTORG'
 b gain 1 late 1
 b later 1
 M0000004 'MARKER' 'INTEND'
RHS
 RHS1 band 1 late 4
 RHS1 later 5
RANGES
 RNG1 band 8
BOUNDS
 PL BND1 x[1]
 PL BND1 x[0]
 MI BND1 y
 UP BND1 y -2
 UP BND1 b 1
ENDATA
