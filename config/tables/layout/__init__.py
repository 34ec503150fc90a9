"""Finding a table's header, its data rows and its totals in a grid."""
