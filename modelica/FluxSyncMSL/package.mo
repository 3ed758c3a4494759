within;
package FluxSyncMSL "Adapters between FluxSync and the Modelica Standard Library"
  annotation(version="0.1.0", uses(FluxSync(version="0.1.0"), Modelica(version="4.0.0")),
    Documentation(info="<html>
<p>Each adapter joins one kind of FluxSync connector to its counterpart in the Modelica Standard
Library, and converts between per unit and SI. It stores and loses nothing. Power may flow either way,
and either side may set the voltage or the speed.</p>
<p>FluxSync fixes the initial value of each of its states. Where an adapter ties one of them to a state
of yours, as with two inductors in series or two inertias on one shaft, leave yours free.</p>
</html>"));
end FluxSyncMSL;
