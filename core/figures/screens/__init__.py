"""Prepare the data that the scripts in `web/` show in a browser."""
