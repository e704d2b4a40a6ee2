"""Works out which operation each function of some code is, and under which conventions."""
