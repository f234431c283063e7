"""Waves, currents and depth from radar, wave video and satellite scenes."""
