"""The problem (G and an optional H), its structure and its obstructions."""
