"""One module for each `kind` of system file, which reads it into a `DynamicalSystem`."""
