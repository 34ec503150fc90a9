"""Publishing a plan's files into a folder: all of them or none."""
