"""What each kind of bag holds beside its payload."""
