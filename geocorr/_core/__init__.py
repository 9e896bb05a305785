"""What every part shares: units, intervals, notes, settings and threads."""
