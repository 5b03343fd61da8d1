"""What the dates and ids in a table say about its price, whether or not the spec names them.

No check changes a price. Each names its column, the size of the effect and the field that mends it.
"""
