"""From positions on transects to series, slopes, rates and change."""
