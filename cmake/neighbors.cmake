# The nearest-neighbour search and its Python module.
