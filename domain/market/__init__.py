"""The facts in force, arranged for calculation: prices, exchange rates and calendars."""
