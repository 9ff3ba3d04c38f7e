"""Every key of a scenario. Reading, the JSON Schema and the check of the manual all start here."""
