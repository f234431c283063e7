"""How far a camera has turned, from the landmarks and the horizon in its pictures."""
