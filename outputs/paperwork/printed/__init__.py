"""The pages that are printed: drivers' sheets, loading lists and carriers' order lists."""
