"""Models of the earth that several operators share: layers, a well and its tie, attenuation measured in a VSP."""
