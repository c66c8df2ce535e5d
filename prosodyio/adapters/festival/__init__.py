"""The files of Festival and the Edinburgh Speech Tools, and HTK's and HTS's labels."""
