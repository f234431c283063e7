"""Wave run-up: on plain files, and a station's total water levels against its dunes."""
