"""Records to rows. UNIMARC and MARC 21 differ here, and nowhere further on."""
