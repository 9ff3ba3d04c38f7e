"""From a scenario to the proven best design."""
