"""Files, certificates, claims, plots and the command line."""
