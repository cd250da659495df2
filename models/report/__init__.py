"""The report for a committee or an inquiry: what it says of each kind of run, and how it is set."""
