"""What draws on several analyses: the user's criteria."""
