"""The operator's page: its web server, what it shows, and its controls."""
