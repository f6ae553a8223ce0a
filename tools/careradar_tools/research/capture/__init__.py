"""Raw samples from the files of a DCA1000 capture card."""
