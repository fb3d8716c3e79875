"""What the app and the notebooks compute before they draw. Each result is plain data."""
