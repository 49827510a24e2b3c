"""One subject as people read and edit it: by the properties of its shapes, with labels for what it links to."""
