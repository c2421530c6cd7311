"""Events to execution reports and corrections, for the lines that own the orders and for the drop copies."""
