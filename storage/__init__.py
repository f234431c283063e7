"""The station's database and image archive, and every outside file format."""
