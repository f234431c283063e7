"""What a station does: one sub-package per capability, joined to storage by `jobs`."""
