"""These checks compare what each offer says with its request: its columns, changes, tie and plausibility."""
