"""What a privacy officer asks for: erasing a person, exporting their data, and taking content down."""
