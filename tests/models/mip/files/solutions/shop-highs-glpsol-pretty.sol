Problem:    shop
Rows:       5
Columns:    8 (4 integer, 1 binary)
Non-zeros:  21
Status:     INTEGER OPTIMAL
Objective:  profit = 166.8928571 (MAXimum)

   No.   Row name        Activity     Lower bound   Upper bound
------ ------------    ------------- ------------- -------------
     1 saw                      11.5                        11.5 
     2 kiln                       11                          13 
     3 a_long_balance_row
                                1000          1000             = 
     4 least                       3             1               
     5 profit                166.893                             

   No. Column name       Activity     Lower bound   Upper bound
------ ------------    ------------- ------------- -------------
     1 oak          *              0             0               
     2 ash          *              3             0               
     3 a_rather_long_name
                    *              4             0               
     4 chips                     0.5             0             1 
     5 saw                         2             0             2 
     6 open         *              0             0             1 
     7 debt                 -142.643                             
     8 idle                        0             0             = 

Integer feasibility conditions:

KKT.PE: max.abs.err = 0.00e+00 on row 0
        max.rel.err = 0.00e+00 on row 0
        High quality

KKT.PB: max.abs.err = 0.00e+00 on row 0
        max.rel.err = 0.00e+00 on row 0
        High quality

End of output
