"""The camera: VISCA control and video."""
