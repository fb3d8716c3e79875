"""Teaching material for a problem: questions, a worksheet, and a lesson in one HTML file."""
