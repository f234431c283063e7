"""From frames to image products, and from those to a plan view."""
