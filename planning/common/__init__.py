"""What the searches share: rules, arrays, the time limit and the HiGHS model builder."""
