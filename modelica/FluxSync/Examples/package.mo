within FluxSync;
package Examples "Models to open and simulate"
  annotation(Documentation(info="<html>
<p>Each example but <code>TwoArea</code> runs as it stands. Its documentation says what to plot, and
what theory expects there. <code>TwoArea</code> is a plant for controllers outside it, and stops with
a message if there are none.</p>
</html>"));
end Examples;
