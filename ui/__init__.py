"""The widgets, session state and background jobs that the app's pages share."""
