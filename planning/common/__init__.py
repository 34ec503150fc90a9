"""What the searches share: arrays, the time limit and the HiGHS model builder."""
