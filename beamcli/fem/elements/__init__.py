"""The unknowns, the elements, and the loads on them."""
