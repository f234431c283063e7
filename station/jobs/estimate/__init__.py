"""From stored positions to the estimate of the beach, on which every answer about it rests."""
