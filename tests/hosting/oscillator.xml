<?xml version="1.0" encoding="UTF-8"?>
<fmiModelDescription fmiVersion="2.0" modelName="Oscillator" guid="1" numberOfEventIndicators="1">
  <ModelExchange modelIdentifier="oscillator"/>
  <CoSimulation modelIdentifier="oscillator" canHandleVariableCommunicationStepSize="true"/>
  <ModelVariables>
    <ScalarVariable name="v[1]" valueReference="0" causality="input"><Real start="0" unit="V"/></ScalarVariable>
    <ScalarVariable name="v[2]" valueReference="1" causality="input"><Real start="0" unit="V"/></ScalarVariable>
    <ScalarVariable name="v[3]" valueReference="2" causality="input"><Real start="0" unit="V"/></ScalarVariable>
    <ScalarVariable name="e[1]" valueReference="3" causality="output"><Real/></ScalarVariable>
    <ScalarVariable name="e[2]" valueReference="4" causality="output"><Real/></ScalarVariable>
    <ScalarVariable name="e[3]" valueReference="5" causality="output"><Real/></ScalarVariable>
    <ScalarVariable name="clock.hertz" valueReference="6" causality="parameter" variability="tunable"><Real start="60" min="45" max="65" unit="Hz"/></ScalarVariable>
    <ScalarVariable name="lead" valueReference="7" causality="parameter" variability="fixed"><Real start="0.075"/></ScalarVariable>
    <ScalarVariable name="warn_at" valueReference="8" causality="parameter" variability="fixed"><Real start="1e9"/></ScalarVariable>
    <ScalarVariable name="fail_at" valueReference="9" causality="parameter" variability="fixed"><Real start="1e9"/></ScalarVariable>
    <ScalarVariable name="angle" valueReference="10" causality="output"><Real unit="rad"/></ScalarVariable>
    <ScalarVariable name="der(angle)" valueReference="11"><Real derivative="11"/></ScalarVariable>
    <ScalarVariable name="number" valueReference="0" causality="parameter" variability="tunable"><Integer start="3"/></ScalarVariable>
    <ScalarVariable name="ticks" valueReference="1" causality="output" variability="discrete"><Integer/></ScalarVariable>
    <ScalarVariable name="turns" valueReference="2" causality="output" variability="discrete"><Integer/></ScalarVariable>
    <ScalarVariable name="twice" valueReference="3" causality="output" variability="discrete"><Integer/></ScalarVariable>
    <ScalarVariable name="closed" valueReference="0" causality="input" variability="discrete"><Boolean start="false"/></ScalarVariable>
    <ScalarVariable name="open" valueReference="1" causality="output" variability="discrete"><Boolean/></ScalarVariable>
    <ScalarVariable name="label" valueReference="0" causality="parameter" variability="fixed"><String start="north"/></ScalarVariable>
  </ModelVariables>
  <ModelStructure><Derivatives><Unknown index="12"/></Derivatives></ModelStructure>
</fmiModelDescription>
