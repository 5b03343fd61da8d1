"""The rules of selling: publication, referral, periods, capacity and the life of a quote."""
