"""S-N curves, wave spectra and climates, and the damage that they give. No files, no mesh."""
