"""Turns timetables in other formats into requests files.

The reader of a format (`gtfs`, `railml`, `taf`) yields the trains of `timetable`. `convert` takes them through the
steps that all formats share: `selection`, `laying`, `coupling`, `requests` and `table`.
"""
