"""What users hold: studies, simulations and runs, joined to their plots."""
