"""CSV and xlsx as people save them: subsystems, catalogues and traces."""
