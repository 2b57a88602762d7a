"""The report puts results before people: as summaries, tables, explanations and an HTML page."""
