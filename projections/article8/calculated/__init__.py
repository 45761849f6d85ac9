"""The tables that need the method as well as the stored events: holdings, selections and the use of inputs.

A later release may word or list these differently. So where their bytes differ from a package's, `comparison` holds
the package's rows against the events and the numbers, and only a contradiction fails it.
"""
