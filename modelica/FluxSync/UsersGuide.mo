within FluxSync;
package UsersGuide "Conventions of the library"
  annotation(DocumentationClass=true, Documentation(info="<html>
<h4>Where to start</h4>
<p>Open <a href=\"modelica://FluxSync.Examples.OpenLoopConverter\">OpenLoopConverter</a>,
<a href=\"modelica://FluxSync.Examples.TransformerInrush\">TransformerInrush</a> or
<a href=\"modelica://FluxSync.Examples.MachineFault\">MachineFault</a>, and simulate it. The equations
are stiff, so keep an implicit solver such as DASSL.</p>
<h4>Quantities</h4>
<p>AC pins carry instantaneous phase values, per unit of the nominal peak. Network components use the
system's power base; a generating unit uses its own rating inside and changes base at its terminal.
Reactances and susceptances hold at the nominal frequency <code>f</code>. Flux is the nominal angular
frequency times the integral of voltage. DC pins carry volts and amperes, against a common return.</p>
<h4>Steady start</h4>
<p>Parameters that end in 0 come from a power flow. Every component works out its initial states
from them. A phasor is the pair {real, imaginary}.</p>
<h4>Building a grid</h4>
<p>Give each node one <code>Network.Bus</code>, whose susceptance holds the node's capacitor banks and
half the charging of each line. The equations then need neither index reduction nor an algebraic
loop. <code>Examples.TwoArea</code> is a whole plant.</p>
<h4>Controllers</h4>
<p>The plant models hold no controllers. Gates, field voltage, pitch and storage current are inputs. A gate
between 0 and 1 is the leg's duty, so the same bridge serves switched and averaged studies.
<code>Examples.TwoArea</code> is meant to be exported as an FMU, and stops with a message if nothing
drives its gates. Give every input of a component a value, by a connection, a modifier or an equation.</p>
<h4>Other libraries</h4>
<p>This library needs no other. <code>FluxSyncMSL</code>, in the folder beside it, joins its pins and
shafts to those of the Modelica Standard Library.</p>
</html>"));
end UsersGuide;
