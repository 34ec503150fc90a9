"""The inner loop of the tours search: plain Python that numba can also compile.

Small days run it as it stands, on lists of the dataclasses in `records`. Large days run the same
source compiled, on NumPy record arrays (`compiled`). Both give the same plan. So the code here
uses only loops, numbers and indexing, allocates nothing, and copies records with `copy_record`.
No index may be negative.

`records`, `timetable`, `tours`, `moves`, `recreate`, `ruin` and `anneal` build on each other in
that order. Quantities are whole kilograms, metres and minutes.
"""
