"""The model in Pyomo, compiled into HiGHS."""
