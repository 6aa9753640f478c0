"""The methods of four papers, each in a file to read beside its paper. Numbers in brackets are its equations."""
