"""What the stored samples say about a design, without new evaluations."""
