<?xml version = "1.0" encoding="UTF-8" standalone="yes"?>
<CPLEXSolution version="1.2">
 <header
   problemName="shop.lp"
   solutionName="incumbent"
   solutionIndex="-1"
   objectiveValue="166.89285714285714"
   solutionTypeValue="3"
   solutionTypeString="primal"
   solutionStatusValue="101"
   solutionStatusString="integer optimal solution"
   solutionMethodString="mip"
   primalFeasible="1"
   dualFeasible="1"
   MIPNodes="0"
   MIPIterations="12"
   writeLevel="1"/>
 <quality
   epInt="1.0000000000000001e-05"
   epRHS="9.9999999999999995e-07"
   maxIntInfeas="0"
   maxPrimalInfeas="0"
   maxX="142.64285714285714"
   maxSlack="2"/>
 <linearConstraints>
  <constraint name="saw" index="0" slack="0"/>
  <constraint name="kiln" index="1" slack="2"/>
  <constraint name="a_long_balance_row" index="2" slack="0"/>
  <constraint name="least" index="3" slack="-2"/>
 </linearConstraints>
 <variables>
  <variable name="oak" index="0" value="0"/>
  <variable name="ash" index="1" value="3"/>
  <variable name="a_rather_long_name" index="2" value="4"/>
  <variable name="chips" index="3" value="0.5"/>
  <variable name="saw" index="4" value="2"/>
  <variable name="open" index="5" value="0"/>
  <variable name="debt" index="6" value="-142.64285714285714"/>
  <variable name="idle" index="7" value="0"/>
 </variables>
</CPLEXSolution>
