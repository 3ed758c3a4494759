model Droop "A droop law in per unit, which knows nothing of the operating point"
  input Real v_alpha, v_beta, i_alpha, i_beta, p_ref, v_ref;
  output Real e[2] "Bridge voltage: alpha and beta";
  output Real f(unit = "Hz");
  output Integer ticks(start = 0, fixed = true) "Milliseconds begun";
  parameter Real slope(min = 0) = 0.05;
  parameter Real p_most = 10 "Beyond this power it gives up";
  parameter Real p_high = 10 "Beyond this power it warns";
  Real angle(start = 0, fixed = true), amplitude(start = 1, fixed = true);
  Real slow_d(start = 0, fixed = true), slow_q(start = 0, fixed = true);
  Real p = v_alpha*i_alpha + v_beta*i_beta;
  Real d = i_alpha*cos(angle) + i_beta*sin(angle), q = i_beta*cos(angle) - i_alpha*sin(angle);
  Real e_d = amplitude - 0.2*(d - slow_d), e_q = -0.2*(q - slow_q);
equation
  f = 60*(1 + slope*(p_ref - p));
  der(angle) = 6.283185307179586*f;
  der(amplitude) = 10*(v_ref - sqrt(v_alpha^2 + v_beta^2));
  der(slow_d) = 30*(d - slow_d);
  der(slow_q) = 30*(q - slow_q);
  e = {e_d*cos(angle) - e_q*sin(angle), e_d*sin(angle) + e_q*cos(angle)};
  when sample(0, 1e-3) then
    ticks = pre(ticks) + 1;
  end when;
  assert(time < 2 or p < p_high, "the power is high", AssertionLevel.warning);
  assert(time < 2 or p < p_most, "the power is too high");
end Droop;
