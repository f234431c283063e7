"""What a manager asks of the estimate of the beach: zones, storms, rotation and the forecast."""
