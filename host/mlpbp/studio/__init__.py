"""`mlpbp studio`: a page in the browser. It only draws; all the work is done here, in Python."""
