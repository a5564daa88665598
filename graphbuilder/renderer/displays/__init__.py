"""Authority entries and references, and the lists in which the browser finds them."""
