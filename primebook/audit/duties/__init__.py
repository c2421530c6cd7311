"""Market makers' duties (406, 603(b)(4), 604), measured from a journal. No quote is refused or ranked for them."""
