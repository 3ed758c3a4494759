"""From a case and its power flow to a Modelica model built from the library."""
