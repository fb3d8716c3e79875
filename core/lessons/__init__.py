"""What a lecturer hands out: questions, a worksheet, and a lesson in one file."""
