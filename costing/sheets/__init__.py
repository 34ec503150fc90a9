"""Reading carriers' rate sheets as they are published."""
