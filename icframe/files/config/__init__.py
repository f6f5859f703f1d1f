"""Study files, method files and the catalog."""
