"""The board: the day's map as a live page on which the dispatcher changes the plan."""
