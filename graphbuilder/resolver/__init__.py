"""Links to their targets, and the rules that judge them."""
