"""Which arcs and turns of a network one truck may use."""
