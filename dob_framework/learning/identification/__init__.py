"""`dob identify`: a fit to whole logs, tested on data that it did not see."""
