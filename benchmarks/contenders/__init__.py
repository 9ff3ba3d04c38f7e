"""Each module has `read(path)` and `solve(what was read)`. Only `solve` counts as time in process.

`solve` returns a dict with `status`, `cost` and `unavailability`, as planner's JSON has them. The baselines take
subsystems in series that each need one unit, and use nothing of planner's.
"""
