"""Step 3 of the flow: which reports are bugs, and the series that each scope makes of them."""
