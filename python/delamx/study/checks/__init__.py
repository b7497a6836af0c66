"""What can be wrong with a study whose tables are each sound, over a box or at one design."""
