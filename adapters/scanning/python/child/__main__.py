import sys

from rotcheck.adapters.scanning.python.child.serving import main

main(sys.argv[1:])
