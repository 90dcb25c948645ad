"""Reusable parts of the screen. All of them draw plain text in theme roles, never markup."""
