"""From a test machine's files to the values of a study's variables, with their scatter."""
