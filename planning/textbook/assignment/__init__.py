"""The assignment problem: one truck to each route."""
