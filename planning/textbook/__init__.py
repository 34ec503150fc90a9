"""The papers' methods for plain tables: transportation, fixed charge and assignment."""
