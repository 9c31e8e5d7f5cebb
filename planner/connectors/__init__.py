"""Links to an ERP, which pull its facts and push our releases."""
