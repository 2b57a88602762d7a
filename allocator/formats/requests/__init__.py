"""This package reads the requests table and the applicants table."""
