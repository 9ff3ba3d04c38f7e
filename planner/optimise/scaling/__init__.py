"""The search for plans in which some counts follow demand."""
