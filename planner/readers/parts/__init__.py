"""The meaning of each part of a scenario. `assembly` puts them together into the frozen `Scenario`."""
