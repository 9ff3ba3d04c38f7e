"""Text to exact values: numerals, probabilities, times, quantities and money."""
