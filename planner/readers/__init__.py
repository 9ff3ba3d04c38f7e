"""Files to types: scenarios, tables, models and field data."""
