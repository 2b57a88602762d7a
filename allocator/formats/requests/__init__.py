"""The requests table and the applicants table."""
