"""The one way in: checks, stores, logs and undoes plain records from a sheet, the API or a connector."""
