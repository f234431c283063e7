"""Site models: what a beach's reviewed lines teach of where its line lies, and of its errors."""
