"""What runs in the process that imports a scanned Python module. It must suit Python 3.8."""
