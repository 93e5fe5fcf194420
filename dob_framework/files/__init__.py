"""Reading text and YAML as people save them, and writing outputs safely."""
