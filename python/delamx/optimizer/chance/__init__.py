"""How both methods keep requirements: models of the chance that each holds, and steps on them."""
