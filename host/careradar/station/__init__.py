"""Many units on one page. It knows them only through the broker."""
