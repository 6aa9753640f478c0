"""Reading and writing the files that users keep. Every fault is reported with its file and its line or key.

`formats` reads text, tables and documents, whatever they hold. `orders`, `shop` and `schedule` use it, and do not know
each other. `loading` joins a shop and its orders into a problem.
"""
