"""What a failure would reach: impact radius, class locations and HCAs."""
