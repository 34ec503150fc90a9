"""From the rows of the orders, or of sites that hold them, to the orders of one day."""
