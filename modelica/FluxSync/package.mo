within;
package FluxSync "Three-phase plant models for grids run by inverters"
  constant Real pi = 3.141592653589793;
  constant Real quarterTurn[2, 2] = {{0, -1}, {1, 0}} "Multiplies a phasor {re, im} by j";
  constant Real shortestWinding = 1e-3 "Least open-circuit time constant of a rotor winding, s";
  annotation(version="0.1.0", Documentation(info="<html><p>Start with
    <a href=\"modelica://FluxSync.UsersGuide\">the users' guide</a>.</p></html>"));
end FluxSync;
