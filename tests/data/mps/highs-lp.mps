NAME        
ROWS
 N  Obj     
 L  cap     
 G  need    
 E  balance 
 L  band    
 N  free    
COLUMNS
    ore       Obj       -1
    ore       cap       1
    ore       need      -1
    ore       balance   1
    ore       free      1
    a_rather_long_name  Obj       2
    a_rather_long_name  cap       1
    a_rather_long_name  need      1
    a_rather_long_name  band      1
    a_rather_long_name  free      1
    flow[1,2]  Obj       -3
    flow[1,2]  cap       2
    flow[1,2]  balance   1
    flow[1,2]  band      -1
    flow[1,2]  free      1
    fixed     Obj       1
    fixed     balance   1
    fixed     free      1
    debt      Obj       -0.5
    debt      balance   1
    debt      free      1
    stock     Obj       1.25
    stock     need      1
    stock     band      -1
    stock     free      1
RHS
    RHS_V     Obj       -7.5
    RHS_V     cap       6
    RHS_V     need      1
    RHS_V     balance   2
    RHS_V     band      2.5
RANGES
    RANGE     band      3.5
BOUNDS
 UP BOUND     ore       4
 FR BOUND     a_rather_long_name
 LO BOUND     flow[1,2]  -2
 UP BOUND     flow[1,2]  3
 FX BOUND     fixed     1.5
 MI BOUND     debt    
 UP BOUND     debt      -1
 LO BOUND     stock     0.5
ENDATA
