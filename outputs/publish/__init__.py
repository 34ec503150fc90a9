"""Publishing a plan's files into a folder, so that two plans never mix and no file is lost.

`folder` takes the lock and checks, `swap` exchanges the files, `manifest` records which are ours,
and `open_files` waits for those that another program holds.
"""
