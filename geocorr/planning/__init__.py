"""What to dig, and when: the repair criteria and the plan."""
