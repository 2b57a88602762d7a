"""Reads the trains of a railML 2 timetable. `reader.read_railml` is the entry."""
