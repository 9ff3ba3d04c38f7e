"""Where unit figures come from: the analysis of models, and fits to field data."""
