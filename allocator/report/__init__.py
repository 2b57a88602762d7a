"""Results for people: summaries, tables, explanations and the HTML report."""
