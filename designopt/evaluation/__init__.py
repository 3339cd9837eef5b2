"""Running analyses: counting them, absorbing their failures and spreading them over workers."""
