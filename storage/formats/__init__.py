"""Files that other programs write or read, in a folder for each subject."""
