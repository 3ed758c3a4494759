within FluxSyncMSL;
package Examples "Models of both libraries, to open and simulate"
  extends Modelica.Icons.ExamplesPackage;
end Examples;
