"""The brief: its quantities, its lines, and the verdicts on a plan."""
