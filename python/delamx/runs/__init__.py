"""The procedures: optimise, sweep and assess, each stored and resumable."""
