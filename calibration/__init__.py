"""Camera geometry on arrays. Nothing here opens a file, a database or a device."""
