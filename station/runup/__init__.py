"""Wave run-up: the swash edge in a timestack, its statistics, and what predicts them."""
