"""How the default method looks beyond the valley that its design is in."""
