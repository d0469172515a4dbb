"""The job that a journal belongs to, and how that job may change while the line runs."""
