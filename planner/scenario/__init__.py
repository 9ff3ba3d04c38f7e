"""What users write: frozen types, values with units, and the readers of files and tables."""
