"""Robust design of composites against delamination."""
