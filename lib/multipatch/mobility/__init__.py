"""Who spends time where: residence matrices and the checks on input."""
