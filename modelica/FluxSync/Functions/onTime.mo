within FluxSync.Functions;
function onTime "How long a switch has been on, if it is so for the first part of each period"
  input Real periods "Time, in periods";
  input Real duty "Share of a period for which it is on";
  output Real total "In periods";
protected
  Real whole;
algorithm
  whole := noEvent(floor(periods));
  total := duty*whole + min(duty, periods - whole);
end onTime;
