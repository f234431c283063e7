"""The camera: VISCA control and video."""

import logging

# Commands print the warnings in a report themselves; the scheduler adds handlers of its own.
logging.getLogger(__name__).addHandler(logging.NullHandler())
