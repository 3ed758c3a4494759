within FluxSync.Functions;
function directCurrent "The current that a diode bridge between inductors reaches within a short time"
  input Real highest "Largest of the three voltages that would end the AC currents; their sum is 0";
  input Real lowest "Least of them";
  input Real stopping "Voltage that would end the direct current";
  input Real ratio "Of the DC inductance to an AC one";
  output Real current "As the voltage that builds it up in an AC inductor within that time";
algorithm
  // It is the largest of those with no diode on, with two, with three, and with both of a leg.
  current := max(max(0, (highest - lowest - stopping)/(ratio + 2)),
    max((1.5*max(highest, -lowest) - stopping)/(ratio + 1.5), -stopping/ratio));
end directCurrent;
