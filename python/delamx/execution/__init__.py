"""Evaluates samples: in workers, through executors, or by an external command."""
