"""What the app does apart from any one pane: each feature owns some actions and some messages."""
