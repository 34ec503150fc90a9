"""The polynomial price surface and how it is fitted."""
