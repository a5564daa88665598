"""Links to their targets, the rules that judge them, and the repairs."""
