<?xml version = "1.0" encoding="UTF-8" standalone="yes"?>
<CPLEXSolution version="1.2">
 <header
   problemName="flow.lp"
   objectiveValue="168.92857142857144"
   solutionTypeValue="1"
   solutionTypeString="basic"
   solutionStatusValue="1"
   solutionStatusString="optimal"
   solutionMethodString="dual"
   primalFeasible="1"
   dualFeasible="1"
   simplexIterations="7"
   writeLevel="1"/>
 <quality
   epRHS="9.9999999999999995e-07"
   epOpt="9.9999999999999995e-07"
   maxPrimalInfeas="0"
   maxDualInfeas="0"
   maxPrimalResidual="8.5265128291212022e-14"
   maxDualResidual="0"
   maxX="142.42857142857142"
   maxPi="1"
   maxSlack="1.4000000000000004"
   maxRedCost="1"
   kappa="11.200000000000001"/>
 <linearConstraints>
  <constraint name="saw" index="0" status="LL" slack="0" dual="1"/>
  <constraint name="kiln" index="1" status="LL" slack="0" dual="1"/>
  <constraint name="a_long_balance_row" index="2" status="LL" slack="0" dual="0.14285714285714285"/>
  <constraint name="least" index="3" status="BS" slack="-1.4000000000000004" dual="-0"/>
 </linearConstraints>
 <variables>
  <variable name="oak" index="0" status="LL" value="0" reducedCost="-1"/>
  <variable name="ash" index="1" status="BS" value="2.4000000000000004" reducedCost="0"/>
  <variable name="a_rather_long_name" index="2" status="BS" value="5.2999999999999998" reducedCost="0"/>
  <variable name="chips" index="3" status="UL" value="1" reducedCost="0.071428571428571452"/>
  <variable name="saw" index="4" status="UL" value="2" reducedCost="0.75"/>
  <variable name="open" index="5" status="LL" value="0" reducedCost="-1"/>
  <variable name="debt" index="6" status="BS" value="-142.42857142857142" reducedCost="0"/>
  <variable name="idle" index="7" status="LL" value="0" reducedCost="0"/>
 </variables>
</CPLEXSolution>
