"""What each feature of a scenario means, with one module for each."""
