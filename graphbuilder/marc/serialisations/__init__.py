"""The ways in which records lie in a file. `registry` lists them."""
