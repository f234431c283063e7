"""Pictures, video and the names that they go by."""
