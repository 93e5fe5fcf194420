"""Forces that are not weather: an impact, a hold, and a thruster that fails.

Each test is a likelihood ratio, scaled by what this vessel, sea and sensor have lately given. An
impact shows in the filter's forecast, and the other two in the force balance.
"""
