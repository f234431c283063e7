"""What storms did to a beach and what comes next, on arrays. A day counts from 1 January 1970."""
