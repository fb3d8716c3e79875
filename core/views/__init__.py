"""The computations behind the pictures of the app and the notebooks. Each result is plain data."""
