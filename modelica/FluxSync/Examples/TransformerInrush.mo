within FluxSync.Examples;
model TransformerInrush "An idle transformer with remanence is switched onto a stiff grid"
  extends FluxSync.Examples.Parts.Example;
  parameter FluxSync.Types.Time t_close = 1/60 "When the breaker closes; phase a then rises through zero";
  FluxSync.Network.Terminal grid(v=FluxSync.Functions.phases({0, -1}, 360*60*time))
    annotation(Placement(transformation(extent={{-50, -10}, {-70, 10}})));
  FluxSync.Network.Breaker breaker(closed0=0, r_open=1e7, command=if time < t_close then 0 else 1)
    annotation(Placement(transformation(extent={{-30, -10}, {-10, 10}})));
  FluxSync.Network.CoredTransformer transformer(r={0.01, 0.01}, x={0.05, 0.05},
    r_zero={0.01, 0.01}, x_zero={0.05, 0.05}, x_magnetizing=500, x_saturated=0.2, knee=1.2,
    remanence={0.6, -0.3, -0.3}, v0=0, step=1e-6)
    annotation(Placement(transformation(extent={{10, -10}, {30, 10}})));
  FluxSync.Network.Load auxiliaries(g=0.001, b=0, v0=0)
    annotation(Placement(transformation(extent={{50, -50}, {70, -30}})));
  output Real i[3](each unit="1") "Current from the grid";
  output Real flux[3](each unit="1") "Flux of each limb";
equation
  i = transformer.i_from;
  flux = transformer.core.flux;
  connect(grid.p, breaker.p)
    annotation(Line(points={{-50, 0}, {-30, 0}}));
  connect(breaker.n, transformer.p)
    annotation(Line(points={{-10, 0}, {10, 0}}));
  connect(transformer.n, auxiliaries.p)
    annotation(Line(points={{30, 0}, {60, 0}, {60, -30}}));
  annotation(experiment(StopTime=0.25, Interval=5e-5, Tolerance=1e-7),
    Documentation(info="<html>
<p>The transformer has two grounded wye windings and three separate limbs, so each phase is on its own.
The breaker closes at the worst moment for phase a: its voltage is zero, and the next half cycle adds
2 pu of flux to a remanence of 0.6 pu.</p>
<p>Plot <code>i</code> and <code>flux</code>. Without resistance, the first peak would be the flux
beyond the knee over the saturated and leakage reactances: (2 + 0.6 - 1.2)/(0.2 + 0.05) = 5.6 pu.
The winding's resistance makes it 5.3 pu. It also takes some of the flux's offset away in each pulse,
so the pulses shrink.</p>
<p>Add a quarter cycle to <code>t_close</code>, and the first peak of phase a is only 1.6 pu.</p>
</html>"));
end TransformerInrush;
