"""Local search on labels."""
